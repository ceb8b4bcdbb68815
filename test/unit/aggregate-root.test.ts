import { AggregateRoot, blankMemento } from 'ordertrail/kernel';
import { newOrder } from '../support/storage';

const FAILURE = new RangeError('the handler failed');

class Notebook extends AggregateRoot {
  static #handlers = {
    Noted: (state, { data }) => ({ ...state, notes: [...state.notes, data.note] }),
    Broke: () => {
      throw FAILURE;
    },
    Burnt: (state) => ({ ...state, isDeleted: true }),
  };

  constructor(origin = blankMemento('n1', { notes: [], isDeleted: false }), history = []) {
    super(Notebook.#handlers, origin, history);
  }

  do(event) {
    this.raise(event);
    return this;
  }
}

const noted = (note) => ({ type: 'Noted', data: { note } });

afterEach(() => jest.useRealTimers());

test('the version is -1 before the first event, which is version 0', () => {
  const notebook = new Notebook();
  expect(notebook.version).toBe(-1);
  notebook.do(noted('a')).do(noted('b'));
  const stamp = {
    id: expect.any(String),
    aggregateId: 'n1',
    occurredAt: notebook.memento.updatedAt,
  };
  expect(notebook.uncommittedEvents).toEqual([
    { ...noted('a'), ...stamp, version: 0 },
    { ...noted('b'), ...stamp, version: 1 },
  ]);
  expect(new Set(notebook.uncommittedEvents.map(({ id }) => id)).size).toBe(2);
});

test('one event object that is raised three times is three events', () => {
  const event = noted('a');
  const notebook = new Notebook().do(event).do(event).do(event);
  expect(notebook.state.notes).toEqual(['a', 'a', 'a']);
  expect(new Set(notebook.uncommittedEvents.map(({ id }) => id)).size).toBe(3);
});

test('an uncommitted event that has its stamp is not applied a second time', () => {
  const notebook = new Notebook().do(noted('a'));
  notebook.do(notebook.uncommittedEvents[0]).do({ ...notebook.uncommittedEvents[0] });
  expect(notebook.state.notes).toEqual(['a']);
  expect(notebook.do(noted('a')).state.notes).toEqual(['a', 'a']);
});

test("a handler's error reaches the caller as it is, and nothing has changed", () => {
  const notebook = new Notebook().do(noted('a'));
  const { memento, uncommittedEvents } = notebook;
  let caught;
  try {
    notebook.do({ type: 'Broke', data: {} });
  } catch (error) {
    caught = error;
  }
  expect(caught).toBe(FAILURE);
  expect(notebook.memento).toBe(memento);
  expect(notebook.uncommittedEvents).toEqual(uncommittedEvents);
});

test('it is rebuilt from its events or its state, with nothing uncommitted', () => {
  const notebook = new Notebook().do(noted('a')).do({ type: 'Burnt', data: {} });
  const copies = [
    new Notebook(undefined, notebook.uncommittedEvents),
    new Notebook(JSON.parse(JSON.stringify(notebook.memento))),
  ];
  for (const copy of copies) {
    expect(copy.memento).toEqual(notebook.memento);
    expect([copy.isDeleted, copy.uncommittedEvents]).toEqual([true, []]);
  }
});

test.each([
  ['runs backwards', '2026-04-01T00:00:00.000Z', '2026-05-01T00:00:00.001Z'],
  ['stands still', '2026-05-01T00:00:00.000Z', '2026-05-01T00:00:00.001Z'],
  ['moves on', '2026-05-02T00:00:00.000Z', '2026-05-02T00:00:00.000Z'],
])('each save is later than the one before when the clock %s', (_how, clock, occurredAt) => {
  jest.useFakeTimers({ now: Date.parse('2026-05-01T00:00:00Z') });
  const notebook = new Notebook().do(noted('a'));
  notebook.markCommitted();
  jest.setSystemTime(Date.parse(clock));
  notebook.do(noted('b')).do(noted('c'));
  expect(notebook.uncommittedEvents).toMatchObject([{ occurredAt }, { occurredAt }]);
});

test('nothing that an order hands out can change it', () => {
  const order = newOrder();
  const before = JSON.stringify([order.memento, order.uncommittedEvents]);
  const attempts = [
    () => order.state.items.push({}),
    () => (order.state.items[0].quantity = 9),
    () => (order.state.shippingAddress.city = 'Cork'),
    () => (order.memento.version = 9),
    () => (order.uncommittedEvents[1].data.quantity = 9),
    () => (order.version = 9),
  ];
  for (const attempt of attempts) expect(attempt).toThrow(/read only|not extensible|only a getter/);
  order.uncommittedEvents.length = 0;
  expect(JSON.stringify([order.memento, order.uncommittedEvents])).toBe(before);
});

test('no property leads to a handler at run time', () => {
  const order = newOrder();
  const names = [];
  for (const start of [order, order.constructor]) {
    for (let holder = start; holder; holder = Object.getPrototypeOf(holder)) {
      names.push(...Reflect.ownKeys(holder).map(String));
    }
  }
  expect(Reflect.ownKeys(order)).toEqual([]);
  expect(names).toContain('addItem');
  expect(names.filter((name) => /handler|ItemAdded/i.test(name))).toEqual([]);
});

test("an aggregate's own nextEventTime does not change how its events are stamped", () => {
  class Calendar extends Notebook {
    nextEventTime() {
      return 'on Friday';
    }
  }
  jest.useFakeTimers();
  const calendar = new Calendar();
  jest.advanceTimersByTime(1000);
  expect(calendar.do(noted('a')).memento.updatedAt).toBe(new Date().toISOString());
});
