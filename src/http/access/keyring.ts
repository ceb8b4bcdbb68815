import { hash, timingSafeEqual } from 'node:crypto';
import type { ApiKey } from '../../application/access';
import { MINUTE_MS } from '../../domain/values/instant';
import type { Problem } from '../problem';
import { BoundedMap } from './bounded-map';
import { addressOf, type Client } from './client-address';
import { GuessLimit } from './guess-limit';

const USES_REMEMBERED = 50_000;
const TOO_MANY = 'Too many wrong keys have come from this address.';

/** The only place that tells whether a key is right, so that one limit covers every way to guess. */
export class Keyring {
  readonly #entries: readonly { key: ApiKey; digest: Buffer }[];
  // Only different wrong keys count, so a program with an outdated key shuts out no neighbour.
  readonly #byAddress = new GuessLimit(10, MINUTE_MS, TOO_MANY);
  /** One customer of an IPv6 provider can have a whole /48, which is 65,536 networks of size /64. */
  readonly #bySite = new GuessLimit(100, MINUTE_MS, TOO_MANY);
  /** Which address has used which key. Guesses add nothing here, so they cannot crowd a use out. */
  readonly #uses = new BoundedMap<true>(USES_REMEMBERED);

  constructor(readonly keys: readonly ApiKey[]) {
    this.#entries = keys.map((key) => ({ key, digest: digestOf(key.secret) }));
  }

  /** The key with this secret, nothing if there is none, or a refusal to say. */
  check(secret: string, client: Client): ApiKey | Problem | undefined {
    // Digests have one length, and every key is compared, so the time taken tells nothing.
    const digest = digestOf(secret);
    const [match] = this.#entries.filter((entry) => timingSafeEqual(entry.digest, digest));
    return this.admit(match?.key, secret, client);
  }

  /**
   * Applies the limit to a `proof` of holding a key, such as its secret or a cookie signed with it.
   * `key` is the one that it proved, if any. Past the limit, a right key gets the same refusal as a
   * wrong one, unless the address has used it before: a guesser behind the same router or proxy
   * then does not stop the shop's own programs.
   */
  admit(key: ApiKey | undefined, proof: string, client: Client): ApiKey | Problem | undefined {
    const [address, site] = [addressOf(client), addressOf(client, 48)];
    const use = `${key ? this.keys.indexOf(key) : 'none'} ${address}`;
    if (!this.#uses.has(use)) {
      const refusal = this.#byAddress.refusalOf(address) ?? this.#bySite.refusalOf(site);
      if (refusal) return refusal;
    }
    if (key) this.#uses.set(use, true);
    else {
      this.#byAddress.count(address, proof);
      this.#bySite.count(site, proof);
    }
    return key;
  }
}

function digestOf(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}
