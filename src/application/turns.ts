import pLimit, { type LimitFunction } from 'p-limit';
import { type Deadline, withDeadline } from '../kernel';

/** Lets so many tasks run at once, and the others wait in the order that they came. */
export class Turns {
  readonly #inTurn: LimitFunction;

  constructor(atOnce: number) {
    this.#inTurn = pLimit(atOnce);
  }

  /** The wait counts towards the deadline, and a task that has missed it is never begun. */
  withDeadline<Result>(task: (deadline: Deadline) => Promise<Result>): Promise<Result> {
    return withDeadline((deadline) =>
      this.#inTurn(() => {
        if (deadline.passed) throw new Error('Its caller has been answered already.');
        return task(deadline);
      }),
    );
  }
}
