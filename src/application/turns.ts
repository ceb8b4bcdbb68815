import { type Deadline, withDeadline } from 'ordertrail/kernel';
import pLimit, { type LimitFunction } from 'p-limit';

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

  /** For a task that may take long: only its wait has the deadline. */
  async withDeadlineToBegin<Result>(task: () => Promise<Result>): Promise<Result> {
    const { result } = await withDeadline(
      (deadline) =>
        new Promise<{ result: Promise<Result> }>((begin) => {
          void this.#inTurn(async () => {
            if (deadline.passed) return;
            const result = task();
            begin({ result });
            await Promise.allSettled([result]);
          });
        }),
    );
    return result;
  }
}
