import type { AppendOutcome, EventLog, Expectation, ProposedEvent } from './event-log';

const COMMIT_TIMEOUT_MS = 2000;
/** A write to a deleted stream is answered before the change to its `$tb` is committed. */
const UNDELETION_MS = 30;

export interface Append {
  readonly stream: string;
  readonly expected: Expectation;
  readonly events: readonly ProposedEvent[];
}

export type Answer = AppendOutcome | { readonly kind: 'timed-out' };

/** The time between an append's check and its commit, and what a rival meets in it. */
export class Committer {
  /** How many dropped repeats have had their time-out. */
  timeouts = 0;

  private readonly waiting: (() => void)[] = [];
  private isHeld = false;

  get uncommittedAppends(): number {
    return this.waiting.length;
  }

  append(log: EventLog, { stream, expected, events }: Append, answer: (answer: Answer) => void) {
    const outcome = log.append(stream, expected, events);
    if (outcome.kind === 'written') {
      this.waiting.push(() => {
        log.commit(outcome.last);
        if (outcome.undeletion) setTimeout(() => log.commit(outcome.undeletion), UNDELETION_MS);
        answer(outcome);
      });
      setTimeout(() => this.commit(), 1);
    } else if (outcome.kind === 'repeated' && !log.isCommitted(outcome.last)) {
      const timeOut = () => {
        this.timeouts += 1;
        answer({ kind: 'timed-out' });
      };
      setTimeout(timeOut, COMMIT_TIMEOUT_MS).unref();
    } else {
      answer(outcome);
    }
  }

  /** Commits nothing until the function that it gives is called. */
  hold(): () => void {
    this.isHeld = true;
    return () => {
      this.isHeld = false;
      this.commit();
    };
  }

  private commit(): void {
    if (!this.isHeld) for (const commit of this.waiting.splice(0)) commit();
  }
}
