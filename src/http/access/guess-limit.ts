import { hash } from 'node:crypto';
import { Problem } from '../problem';
import { BoundedMap } from './bounded-map';

const TARGETS_REMEMBERED = 20_000;

interface Window {
  readonly endsAt: number;
  /** Short digests, since a wrong guess may be a mistyped secret. */
  readonly guesses: Set<number>;
}

/** Limits the different wrong guesses that are counted under one name, such as an address. */
export class GuessLimit {
  readonly #windows = new BoundedMap<Window>(TARGETS_REMEMBERED);

  constructor(
    private readonly mostGuesses: number,
    private readonly windowMs: number,
    private readonly refusal: string,
  ) {}

  /** The refusal to send, if the guesses are used up. */
  refusalOf(name: string): Problem | undefined {
    const window = this.#windowOf(name);
    if (!window || window.guesses.size < this.mostGuesses) return undefined;
    return new Problem('rate_limited', this.refusal, {
      retryAfterSeconds: Math.ceil((window.endsAt - performance.now()) / 1000),
    });
  }

  count(name: string, guess: string): void {
    let window = this.#windowOf(name);
    if (!window) {
      window = { endsAt: performance.now() + this.windowMs, guesses: new Set() };
      this.#windows.set(name, window);
    }
    window.guesses.add(hash('sha256', guess, 'buffer').readUIntBE(0, 6));
  }

  #windowOf(name: string): Window | undefined {
    const window = this.#windows.get(name);
    return window && window.endsAt > performance.now() ? window : undefined;
  }
}
