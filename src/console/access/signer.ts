import { createHmac, scrypt, timingSafeEqual } from 'node:crypto';

const SCRYPT_COST = { N: 2 ** 15, r: 8, p: 3, maxmem: 2 ** 26 };

/**
 * Signs with a secret from the settings. A stolen cookie lets guesses at that secret be tested, which
 * is why the signing key comes from scrypt: an instance pays that once, and a guesser once a guess.
 */
export class Signer {
  #key: Promise<Buffer> | undefined;

  constructor(
    private readonly secret: string,
    private readonly salt: string,
  ) {}

  /** Gives 43 characters of base64url. */
  async sign(text: string): Promise<string> {
    this.#key ??= new Promise((resolve, reject) =>
      scrypt(this.secret, this.salt, 32, SCRYPT_COST, (error, key) =>
        error ? reject(error) : resolve(key),
      ),
    );
    return createHmac('sha256', await this.#key)
      .update(text)
      .digest('base64url');
  }

  async hasSigned(text: string, signature: string): Promise<boolean> {
    const [expected, given] = [Buffer.from(await this.sign(text)), Buffer.from(signature)];
    return expected.length === given.length && timingSafeEqual(expected, given);
  }
}
