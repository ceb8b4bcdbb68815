import { whichSideWins } from '../../src/persistence/sync/which-side-wins';

/** `3@30` is version 3 at time 30, and `i5@50` an import. */
const change = (text) => {
  const [, isImport, version, at] = /(i?)(\d+)@(\d+)/.exec(text);
  return { version: Number(version), at: at.padStart(3, '0'), isImport: isImport === 'i' };
};
const PLAIN = '0@5 1@10 2@20 3@30';
const IMPORTED = '0@5 1@10 i5@50 6@60';

test.each([
  ['3@30', PLAIN, { states: 'equal' }, 'same', 'neither'],
  [null, '', {}, 'same', 'neither'],
  [null, PLAIN, {}, 'rows_missing', 'stream'],
  ['3@30', '', {}, 'stream_missing', 'rows'],
  ['1@10', PLAIN, {}, 'rows_behind', 'stream'],
  ['1@15', PLAIN, {}, 'rows_behind', 'stream'],
  ['5@50', PLAIN, {}, 'stream_behind', 'rows'],
  ['5@50', PLAIN, { truth: 'stream' }, 'stream_behind', 'rows'],
  ['3@30', PLAIN, {}, 'rows_edited', 'rows'],
  ['3@99', PLAIN, {}, 'rows_edited', 'rows'],
  ['3@30', PLAIN, { truth: 'stream' }, 'rows_edited', 'stream'],
  ['9@30', PLAIN, { truth: 'stream' }, 'rows_edited', 'stream'],
  ['3@30', '2@20 3@30', { states: 'unknown' }, 'stream_cut', 'rows'],
  ['3@25', PLAIN, {}, 'diverged', 'operator'],
  ['2@99', PLAIN, {}, 'diverged', 'operator'],
  ['5@25', PLAIN, {}, 'diverged', 'operator'],
  ['5@50', PLAIN, { unrecordedAfter: 3 }, 'stream_behind', 'rows'],
  ['5@50', PLAIN, { unrecordedAfter: 2 }, 'diverged', 'operator'],
  ['3@30', PLAIN, { unrecordedAfter: 2 }, 'diverged', 'operator'],
  ['3@30', IMPORTED, { unrecordedAfter: 1 }, 'rows_behind', 'stream'],
  ['5@50', IMPORTED, { unrecordedAfter: 1 }, 'rows_behind', 'stream'],
  ['3@55', IMPORTED, { unrecordedAfter: 1 }, 'diverged', 'operator'],
  ['7@70', IMPORTED, { unrecordedAfter: 1 }, 'diverged', 'operator'],
  ['3@30', IMPORTED, { isForked: true }, 'diverged', 'operator'],
  ['6@60', IMPORTED, { isForked: true, states: 'equal' }, 'same', 'neither'],
])('rows at %s, a stream of "%s", %j: %s, won by %s', (rows, stream, more, relation, winner) => {
  const evidence = {
    ...{ truth: 'rows', states: 'different', ...more },
    rows: rows ? change(rows) : undefined,
    stream: stream.split(' ').filter(Boolean).map(change),
  };
  expect(whichSideWins(evidence)).toEqual({ relation, winner });
});
