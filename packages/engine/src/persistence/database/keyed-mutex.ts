/** Runs tasks with the same key one after another, and tasks with different keys side by side. */
export class KeyedMutex {
  readonly #lastInLine = new Map<string, Promise<unknown>>();

  async run<Result>(key: string, task: () => Promise<Result>): Promise<Result> {
    const turn = this.#lastInLine.get(key)?.then(task, task) ?? task();
    this.#lastInLine.set(key, turn);
    try {
      return await turn;
    } finally {
      if (this.#lastInLine.get(key) === turn) this.#lastInLine.delete(key);
    }
  }
}
