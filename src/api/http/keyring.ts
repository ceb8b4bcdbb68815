import { hash, timingSafeEqual } from 'node:crypto';
import type { ApiKey } from '../../application/access';

export class Keyring {
  readonly #entries: readonly { key: ApiKey; digest: Buffer }[];

  constructor(readonly keys: readonly ApiKey[]) {
    this.#entries = keys.map((key) => ({ key, digest: digestOf(key.secret) }));
  }

  /** Digests have one length, and every key is compared, so the time taken tells nothing. */
  find(secret: string): ApiKey | undefined {
    const digest = digestOf(secret);
    return this.#entries.filter((entry) => timingSafeEqual(entry.digest, digest))[0]?.key;
  }
}

function digestOf(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}
