// Loaded into a process with --require: its switch stays alive, and gets no further than one page.
const { Backfill } = require('../../packages/engine/dist/persistence/switching/backfill.js');

const { run } = Backfill.prototype;
Backfill.prototype.run = function (resumed, save) {
  return run.call(this, resumed, async (cursor) => {
    await save(cursor);
    if (cursor.done > 0) await new Promise(() => setInterval(() => {}, 1000));
  });
};
