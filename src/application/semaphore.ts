import { type Deadline, withDeadline } from '../kernel';

/** Lets so many tasks run at once, and the others wait in the order that they came. */
export class Semaphore {
  readonly #waiting: (() => void)[] = [];

  constructor(private free: number) {}

  /** The wait counts towards the deadline, and a task that has missed it is never begun. */
  withDeadline<Result>(task: (deadline: Deadline) => Promise<Result>): Promise<Result> {
    return withDeadline(async (deadline) => {
      await this.acquire();
      try {
        if (deadline.passed) throw new Error('Its caller has been answered already.');
        return await task(deadline);
      } finally {
        this.release();
      }
    });
  }

  acquire(): Promise<void> {
    if (this.free === 0) return new Promise((resolve) => this.#waiting.push(resolve));
    this.free--;
    return Promise.resolve();
  }

  release(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.free++;
  }
}
