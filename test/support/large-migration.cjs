// Gives the built service one more migration, which adds 32 MiB and does not say so.
const { MIGRATIONS } = require('../../packages/engine/dist/persistence/database/migrations');

MIGRATIONS.push(
  class Large1900000000000 {
    up = (runner) => runner.query(`CREATE TABLE large AS SELECT randomblob(${32 * 2 ** 20})`);
    down = () => Promise.resolve();
  },
);
