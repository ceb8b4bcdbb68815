import fc from 'fast-check';
import { Outline } from '../../src/persistence/sync/outline';
import { notCoveredBy } from '../../src/persistence/sync/relay';
import { whichSideWins } from '../../src/persistence/sync/which-side-wins';

const isImport = ({ type }) => type === 'Imported';
const small = fc.nat(12);
const at = small.map((n) => `${n}`.padStart(2, '0'));
const steps = fc.array(fc.tuple(fc.nat(2), fc.nat(1), fc.nat(9)), { maxLength: 14, size: 'max' });

function streamOf(made) {
  let [version, time] = [-1, 0];
  return made.map(([skip, tick, odds], n) => ({
    id: `e${n}`,
    type: odds === 0 ? 'Imported' : 'Changed',
    version: (version += odds === 0 ? skip : 1),
    occurredAt: `${(time += tick)}`.padStart(2, '0'),
  }));
}

test('an outline gives the verdict that the whole stream gives', () => {
  const rows = fc.option(fc.record({ version: small, at }), { nil: undefined });
  const marked = fc.option(small, { nil: undefined });
  const states = fc.constantFrom('equal', 'different', 'unknown');
  const relations = new Set();
  fc.assert(
    fc.property(
      steps,
      rows,
      marked,
      states,
      small,
      fc.nat(3),
      fc.boolean(),
      small,
      (made, rows, marked, states, from, count, isHeld, split) => {
        const stream = streamOf(made);
        const pending = Array.from({ length: count }, (_, n) => {
          const version = from + n;
          const held = isHeld && stream.find((event) => event.version === version);
          return held || { id: `p${n}`, type: 'Changed', version, occurredAt: '05' };
        });
        const outline = new Outline({ rows, unrecordedAfter: marked, pending }, isImport);
        for (const piece of [stream.slice(0, split), stream.slice(split)]) outline.add(piece);
        const judge = (events) => {
          const lacking = notCoveredBy(events, pending, { codec: { isImport } });
          const changes = events.map((e) => ({
            version: e.version,
            at: e.occurredAt,
            isImport: isImport(e),
          }));
          const unrecordedAfter = marked ?? (lacking[0] && lacking[0].version - 1);
          return {
            lacking,
            ...whichSideWins({ truth: 'rows', rows, stream: changes, states, unrecordedAfter }),
          };
        };
        expect(judge(outline.events)).toEqual(judge(stream));
        relations.add(judge(stream).relation);
      },
    ),
    { seed: 20260301, numRuns: 3000 },
  );
  expect(relations.size).toBe(8);
});

test('it does not grow with the stream', () => {
  const stream = streamOf(Array(5000).fill([0, 0, 1]));
  const outline = new Outline({ rows: { version: 70, at: '00' }, pending: [] }, isImport);
  outline.add(stream);
  expect(outline.events.map(({ version }) => version)).toEqual([0, 70, 71, 4999]);
});
