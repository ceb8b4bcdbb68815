import { OperatorError } from '../../kernel';

const NAMED = 20;

/** Counts the aggregates that stop a start or a switch, and keeps enough of them to name. */
export class IdSample {
  readonly #ids = new Set<string>();
  #unnamed = 0;

  get isEmpty(): boolean {
    return this.#ids.size === 0;
  }

  add(id: string): void {
    if (this.#ids.size < NAMED) this.#ids.add(id);
    else if (!this.#ids.has(id)) this.#unnamed++;
  }

  toString(): string {
    return [...this.#ids].join(' ') + (this.#unnamed > 0 ? ` (and ${this.#unnamed} more)` : '');
  }
}

export function divergence(ids: IdSample | string, plural: string): OperatorError {
  return new OperatorError(
    `The rows and the stream of these ${plural} have diverged, each with changes that the other lacks: ${ids.toString()}. ` +
      'Both are kept. Look with `ordertrail resolve ID`, then choose with `ordertrail resolve --keep rows ID` or `--keep stream`.',
  );
}

export function disagreement(
  ids: IdSample,
  plural: string,
  mode: string | undefined,
): OperatorError {
  return new OperatorError(
    `The switch has stopped, and ${mode} goes on: the rows and the stream of these ${plural} differ: ${ids.toString()}. ` +
      '`ordertrail verify` says how, and what mends them; `ordertrail resolve --keep rows ID` goes on from the rows.',
  );
}
