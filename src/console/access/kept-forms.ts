import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { createCipheriv, createDecipheriv, hash, randomBytes } from 'node:crypto';
import { SealedForms } from '../../application/ports/session-ports';
import { Problem } from '../../http/problem';
import { SentForm } from '../acting/sent-form';
import { link } from '../paths';
import { cookiesOf, isOverTls, setCookie } from './cookies';
import type { SessionToken } from './session-tokens';

type Sender = Pick<SessionToken, 'name' | 'person'>;

const PREFIX = 'ordertrail_form_';
const LIFETIME_SECONDS = 60 * 60;
/** As for any body. Encoding the form again makes it longer only if no browser wrote it. */
const MAX_LENGTH = 1024 * 1024;
const CIPHER = 'aes-256-gcm';
/** Each key encrypts one form, so the initialization vector need not vary. */
const IV = Buffer.alloc(12);
const TAG_BYTES = 16;

/**
 * Keeps a posted form while its sender is rechecked or signs in again. It may be too large for a
 * cookie, and holds personal data, which must not be in an address or outlive an erasure. So the
 * database gets it encrypted, and the only copy of the key is in a cookie that expires within the hour.
 */
@Injectable()
export class KeptForms {
  constructor(private readonly store: SealedForms) {}

  /** Keeps a form that was posted to `path`. Gives the address that shows it again. */
  async keep(
    reply: FastifyReply,
    path: string,
    form: URLSearchParams,
    sender: Sender,
  ): Promise<string> {
    const text = form.toString();
    const formId = new SentForm(form).id;
    if (text.length > MAX_LENGTH) throw new Problem('payload_too_large', 'The form is too large.');
    const key = randomBytes(32);
    const cipher = createCipheriv(CIPHER, key, IV);
    const sealed = Buffer.concat([cipher.update(text), cipher.final(), cipher.getAuthTag()]);
    const id = idOf(key);
    const expiresAt = new Date(Date.now() + LIFETIME_SECONDS * 1000).toISOString();
    await this.store.add({
      id,
      owner: ownerOf(sender),
      sealed: sealed.toString('base64'),
      expiresAt,
    });

    // Only the form's own page is sent this cookie.
    const cookie = {
      name: PREFIX + id,
      path,
      maxAge: LIFETIME_SECONDS,
      secure: isOverTls(reply.request),
    };
    reply.header('set-cookie', setCookie(cookie, key.toString('base64url')));
    // With its id, the address can still tell that the form was saved once it is no longer kept.
    return link(path, { kept: id, form: formId });
  }

  /** The form, if it was this person or key that sent it from this browser. */
  async find(id: string, request: FastifyRequest): Promise<URLSearchParams | undefined> {
    const key = Buffer.from(cookiesOf(request)[PREFIX + id] ?? '', 'base64url');
    const { session } = request;
    const form = session && idOf(key) === id && (await this.store.find(id, ownerOf(session)));
    if (!form) return undefined;
    const sealed = Buffer.from(form.sealed, 'base64');
    const decipher = createDecipheriv(CIPHER, key, IV).setAuthTag(sealed.subarray(-TAG_BYTES));
    const text = Buffer.concat([decipher.update(sealed.subarray(0, -TAG_BYTES)), decipher.final()]);
    return new URLSearchParams(text.toString());
  }
}

function ownerOf({ name, person }: Sender): string {
  return person?.subject ?? hash('sha256', name);
}

function idOf(key: Buffer): string {
  return hash('sha256', key).slice(0, 32);
}
