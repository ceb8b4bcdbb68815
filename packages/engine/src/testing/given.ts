import { type AssertPredicate, deepStrictEqual, ok, throws } from 'node:assert';
import { randomUUID } from 'node:crypto';
import { blankMemento } from '../kernel/aggregate-root';
import type { Aggregate, EventOf, MementoOf } from '../kernel/aggregate-store';

/** An event as a command raises it: its type and its data, with no id, version or time. */
type Raised<Event> = Event extends { type: unknown; data: unknown }
  ? Pick<Event, 'type' | 'data'>
  : never;

export interface Scenario<A extends Aggregate> {
  /** Fails unless the command raises exactly these events. Gives the aggregate, for a look at its state. */
  expect(events: readonly Raised<EventOf<A>>[]): A;
  /** Fails unless the command throws an error with this `code`, or one that `assert.throws` would match. */
  expectError(expected: string | AssertPredicate): void;
}

/**
 * Tests an aggregate's rules with no store, in any test runner. The command runs on an aggregate that
 * has the given history. A command that creates an aggregate returns it instead.
 */
export function given<A extends Aggregate>(
  Class: new (origin: MementoOf<A>, history: readonly EventOf<A>[]) => A,
  initialState: NoInfer<MementoOf<A>['state']>,
  history: readonly NoInfer<Raised<EventOf<A>>>[] = [],
): { when(command: (aggregate: A) => unknown): Scenario<A> } {
  const replay = (): A => {
    const [aggregateId, occurredAt] = [randomUUID(), new Date().toISOString()];
    const events = history.map((event, version) => ({
      ...{ id: randomUUID(), aggregateId, version, occurredAt },
      ...event,
    }));
    return new Class(blankMemento(aggregateId, initialState), events);
  };
  return {
    when: (command) => ({
      expect(events) {
        const before = replay();
        const result = synchronous(command(before));
        const after = result instanceof Class ? result : before;
        deepStrictEqual(after.uncommittedEvents.map(unstamped), events.map(unstamped));
        return after;
      },
      expectError(expected) {
        // Outside the check, so that a history which cannot be replayed never passes for a refusal.
        const before = replay();
        const run = (): unknown => command(before);
        throws(run, typeof expected === 'string' ? { code: expected } : expected);
      },
    }),
  };
}

function unstamped({ type, data }: { type: unknown; data: unknown }): object {
  return { type, data };
}

function synchronous(result: unknown): unknown {
  const isPromise = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function';
  ok(!isPromise, 'The command must not be async, as its events are compared at once.');
  return result;
}
