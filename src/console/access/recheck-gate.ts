import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { html } from '../../http/pages/html';
import { sendConsolePage } from '../layout';
import { CONSOLE, link, pageToReturnTo } from '../paths';
import { RECHECK } from './attempts';
import { KeptForms } from './kept-forms';
import { dropCaller, type Session, Sessions } from './sessions';

/** Keeps a person whose recheck is due from every page and form, and sends them to the provider. */
@Injectable()
export class RecheckGate {
  constructor(
    private readonly sessions: Sessions,
    private readonly forms: KeptForms,
  ) {}

  /**
   * The session that the request is authorized by. A person's session can be ended in one tab while
   * they type in another. That form is let in as far as `stop`, which keeps it until they sign in.
   */
  async sessionOf(request: FastifyRequest): Promise<Session | undefined> {
    const session = await this.sessions.of(request);
    if (session || request.method !== 'POST' || !isClosed(request)) return session;
    const ended = await this.sessions.tokenOf(request);
    return ended?.person && { ...ended, person: { ...ended.person, recheckAt: 0 } };
  }

  isDue(request: FastifyRequest): boolean {
    const person = request.session?.person;
    return person !== undefined && person.recheckAt <= Date.now() && isClosed(request);
  }

  /**
   * Answers in place of the route. A redirect would not do: after a form, even a search, the pages'
   * `form-action` policy makes the browser refuse every redirect to another site.
   */
  async stop(reply: FastifyReply): Promise<void> {
    const { request } = reply;
    let next = pageToReturnTo(request.url);
    if (request.method === 'POST' && next !== CONSOLE) {
      const form = request.body as URLSearchParams;
      next = await this.forms.keep(reply, next.replace(/\?.*/, ''), form, request.session!);
    }
    const recheck = link(RECHECK, { next });
    dropCaller(request);
    reply.status(401).header('www-authenticate', 'Bearer').header('refresh', `0; url=${recheck}`);
    sendConsolePage(reply, {
      title: 'Checking your sign-in',
      content: html`<section class="card alone">
        <h1>Checking your sign-in</h1>
        <p>This takes a moment. If nothing happens, <a href="${recheck}">continue</a>.</p>
      </section>`,
    });
  }
}

function isClosed({ routeOptions }: FastifyRequest): boolean {
  return routeOptions.config.access !== 'public';
}
