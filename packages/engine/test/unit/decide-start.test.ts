import { decideStart } from '../../src/persistence/switching/decide-start';

const store = (location, id, isDown = false) => ({ location, id, isDown });
const [A, EMPTIED, DOWN, B] = [
  store('a', 'A'),
  store('a', undefined),
  store('a', undefined, true),
  store('b', 'B'),
];
const ran = (mode, more = {}) => ({ mode, eventStore: { id: 'A', location: 'a' }, ...more });
const refusal = (reason) => ({ to: 'refuse', reason: expect.stringMatching(reason) });
const without = (warning) => ({
  to: 'switch',
  source: undefined,
  warning: expect.stringMatching(warning),
});

test.each([
  [ran('dual'), 'dual', A, {}, { to: 'serve' }],
  [ran('dual'), 'dual', A, { running: 'p' }, { to: 'serve' }],
  [ran('dual'), 'dual', DOWN, {}, { to: 'serve' }],
  [ran('state'), 'state', DOWN, {}, { to: 'serve' }],
  [ran('events'), 'events', store('moved', 'A'), {}, { to: 'serve' }],
  [ran('events'), 'events', DOWN, {}, { to: 'wait for a store', store: DOWN }],
  [ran('events'), 'state', DOWN, {}, { to: 'wait for a store', store: DOWN }],
  [ran('dual'), 'state', DOWN, {}, { to: 'switch', source: undefined }],
  [{}, 'events', A, {}, { to: 'switch', source: undefined }],
  [ran('dual'), 'events', A, {}, { to: 'switch', source: A }],
  [ran('dual'), 'events', A, { running: 'p' }, refusal(/\(p\) is still running/)],
  [ran('dual', { switching: {} }), 'events', A, { running: 'p' }, { to: 'wait for the switch' }],
  [ran('dual'), 'dual', B, { candidates: [A, B] }, { to: 'switch', source: A }],
  [
    ran('dual'),
    'dual',
    B,
    { holdsOthersStreams: true, plural: 'orders' },
    refusal(/orders of another database/),
  ],
  [ran('dual'), 'dual', B, {}, without(/History stays behind at a/)],
  [ran('dual'), 'dual', B, { hasBacklog: true }, refusal(/still has a backlog/)],
  [ran('events'), 'events', B, {}, refusal(/holds the truth/)],
  [ran('events'), 'events', B, { acceptsLoss: true }, without(/stays behind/)],
  [ran('events'), 'events', EMPTIED, {}, refusal(/emptied or replaced/)],
  [ran('events'), 'dual', EMPTIED, {}, without(/emptied or replaced/)],
])('after %j, a start under %s with %j and %j', (record, mode, configured, more, decision) => {
  expect(decideStart({ record, mode, configured, candidates: [configured], ...more })).toEqual(
    decision,
  );
});
