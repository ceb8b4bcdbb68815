import { type Context, context } from '@opentelemetry/api';
import { StoreUnavailable } from '../../../kernel/errors';
import type { Write } from '../operation';

/**
 * A batch leaves at the end of the event loop's turn. While the database is idle, it leaves as soon
 * as it has this many members, so that the database works while the turn's other requests are read.
 */
export const EARLY_BATCH = 16;

interface Change {
  readonly subject: string;
  readonly writes: readonly Write[];
  readonly context: Context;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
}

const MAX_GROUP_ROWS = 4000;
/** How long the next group waits for the one before it, so that a slow one holds up no other. */
const PATIENCE_MS = 25;

/**
 * Commits changes that arrive together in one transaction, with one flush to disk. No change waits
 * for company: a group is of those that arrived in one turn of the event loop, or during a commit.
 * Each caller is answered after the commit, and a change that fails takes no other with it.
 */
export class GroupCommit {
  #waiting: Change[] = [];
  #busy = false;
  #lastSize = 0;
  #atEndOfTurn: NodeJS.Immediate | undefined;

  constructor(private readonly transact: (writes: Write[]) => Promise<void>) {}

  /** Changes with the same subject may touch the same rows, so they never share a transaction. */
  commit(subject: string, writes: readonly Write[]): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({ subject, writes, context: context.active(), resolve, reject });
      this.#schedule();
    });
  }

  #schedule(): void {
    if (this.#busy || this.#waiting.length === 0) return;
    if (this.#waiting.length >= EARLY_BATCH) this.#send();
    else this.#atEndOfTurn ??= setImmediate(() => this.#send());
  }

  #send(): void {
    clearImmediate(this.#atEndOfTurn);
    this.#atEndOfTurn = undefined;
    this.#busy = true;
    let released = false;
    const release = (): void => {
      if (released) return;
      released = true;
      clearTimeout(timer);
      this.#busy = false;
      this.#schedule();
    };
    const timer = setTimeout(release, PATIENCE_MS);
    void this.#commitGroup(this.#takeGroup()).then(release);
  }

  #takeGroup(): Change[] {
    const group = new Map<string, Change>();
    // Callers come back once answered. In two even halves, one is served while the other commits.
    const half = Math.max(EARLY_BATCH, (this.#waiting.length + this.#lastSize) / 2);
    let rowCount = 0;
    this.#waiting = this.#waiting.filter((change) => {
      const isFull = group.size >= half || rowCount >= MAX_GROUP_ROWS;
      if (isFull || group.has(change.subject)) return true;
      group.set(change.subject, change);
      for (const { rows } of change.writes) rowCount += rows.length;
      return false;
    });
    this.#lastSize = group.size;
    // Instances that lock rows in the same order seldom deadlock.
    return [...group.values()].sort((a, b) => (a.subject < b.subject ? -1 : 1));
  }

  async #commitGroup(group: readonly Change[]): Promise<void> {
    try {
      const writes = group.flatMap((change) => change.writes);
      // A driver's own spans would otherwise go to the trace of some caller in the group before.
      await context.with(group[0]!.context, () => this.transact(writes));
      for (const { resolve } of group) resolve();
    } catch (error) {
      // After an outage the commit may have landed. After any other error it has been rolled back.
      if (group.length === 1 || error instanceof StoreUnavailable) {
        for (const { reject } of group) reject(error);
      } else {
        await Promise.all(group.map((change) => this.#commitGroup([change])));
      }
    }
  }
}
