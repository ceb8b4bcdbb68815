import { OperatorError } from '../../kernel/errors';
import { command } from '../config/vocabulary';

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

const resolve = (keep?: string): string =>
  command('resolve', { ids: ['ID'], ...(keep && { keep }) });

export function divergence(ids: IdSample | string, plural: string): OperatorError {
  return new OperatorError(
    `The rows and the stream of these ${plural} have diverged, each with changes that the other lacks: ${ids.toString()}. ` +
      `Both are kept. Look with ${resolve()}, then choose with ${resolve('rows')} or ${resolve('stream')}.`,
  );
}

export function disagreement(
  ids: IdSample,
  plural: string,
  mode: string | undefined,
): OperatorError {
  return new OperatorError(
    `The switch has stopped, and ${mode} goes on: the rows and the stream of these ${plural} differ: ${ids.toString()}. ` +
      (mode === 'state'
        ? `The log or ${resolve()} says how. Mend the rows, and switch again.`
        : `${command('verify')} says how, and what mends them; ${resolve('rows')} goes on from the rows.`),
  );
}
