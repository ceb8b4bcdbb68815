import { type ApiKey, type Caller, ROLES } from '../../application/access';
import type { ProviderSettings } from '../../application/ports/identity-provider';
import type { Client } from '../../http/access/client-address';
import type { Keyring } from '../../http/access/keyring';
import { Problem } from '../../http/problem';
import { Signer } from './signer';

export const SESSION_COOKIE = 'ordertrail_console';

/** The session's id, its signature, and its holder: a key's name, or what `PERSON` matches. */
const TOKEN = /^(\d{25})\.([\w-]{43})\.(.+)$/;
/** The role, the time of the next recheck, the subject, the login hint in base64url, and the name. */
const PERSON = /^(\w+):(\d{13}):([\w-]+):([\w-]*):(.+)$/;

export interface SessionToken extends Caller {
  /** The time when the session expires, in milliseconds, and 12 random digits. */
  readonly id: string;
  /** Absent from a key's session. */
  readonly person?: {
    readonly subject: string;
    readonly loginHint: string;
    /** From this time on, in milliseconds, the provider has to vouch for the person again. */
    readonly recheckAt: number;
  };
}

export type PersonsToken = Required<SessionToken>;

/**
 * Writes and reads the value of the session's cookie. A key's is signed with that key, and a person's
 * with the provider's settings. So every instance that has those can check it, and none can once
 * they change.
 */
export class SessionTokens {
  readonly #keySigners: ReadonlyMap<ApiKey, Signer>;
  readonly #peopleSigner: Signer | undefined;

  constructor(
    private readonly keyring: Keyring,
    provider: ProviderSettings | undefined,
  ) {
    const { issuer, client, roleClaim, roles = [] } = provider ?? {};
    const pairs = roles.map(({ value, role }) => `${value}:${role}`).sort();
    this.#peopleSigner =
      client && new Signer(client.secret, JSON.stringify([issuer, client.id, roleClaim, pairs]));
    this.#keySigners = new Map(
      keyring.keys.map((key) => [
        key,
        new Signer(key.secret, `${SESSION_COOKIE}:${key.name}:${key.role}`),
      ]),
    );
  }

  async forKey(id: string, key: ApiKey): Promise<string> {
    return `${id}.${await this.#keySigners.get(key)!.sign(id)}.${key.name}`;
  }

  async forPerson({ id, name, role, person }: PersonsToken): Promise<string> {
    const hint = Buffer.from(person.loginHint).toString('base64url');
    const holder = [role, person.recheckAt, person.subject, hint, name].join(':');
    return `${id}.${await this.#peopleSigner!.sign(`${id} ${holder}`)}.${holder}`;
  }

  /** Gives nothing unless the text is rightly signed, and has not expired. */
  async read(text: string, client: Client): Promise<SessionToken | undefined> {
    const [, id, signature, holder] = TOKEN.exec(text) ?? [];
    if (!id || !signature || !holder || expiryOf(id) <= Date.now()) return undefined;
    if (holder.includes(':')) return this.#readPerson(id, signature, holder);

    // While a key is rotated, its name has two secrets.
    let signedBy: ApiKey | undefined;
    for (const [key, signer] of this.#keySigners) {
      if (key.name === holder && (await signer.hasSigned(id, signature))) signedBy = key;
    }
    // Anyone can sign a cookie with a guess at the secret, and see whether it opens a page.
    const key = this.keyring.admit(signedBy, signature, client);
    return !key || key instanceof Problem ? undefined : { id, name: key.name, role: key.role };
  }

  async #readPerson(
    id: string,
    signature: string,
    holder: string,
  ): Promise<PersonsToken | undefined> {
    if (!(await this.#peopleSigner?.hasSigned(`${id} ${holder}`, signature))) return undefined;
    const [, roleName, recheckAt, subject = '', hint = '', name = ''] = PERSON.exec(holder) ?? [];
    const role = ROLES.find((candidate) => candidate === roleName);
    const loginHint = Buffer.from(hint, 'base64url').toString();
    return role && { id, name, role, person: { subject, loginHint, recheckAt: Number(recheckAt) } };
  }
}

export function expiryOf(sessionId: string): number {
  return Number(sessionId.slice(0, 13));
}
