import {
  type ArgumentsHost,
  type CanActivate,
  Catch,
  type ExceptionFilter,
  type ExecutionContext,
  Injectable,
} from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { html } from '../../http/pages/html';
import { accessOf } from '../../http/route';
import { sendConsolePage } from '../layout';
import { CONSOLE, link, pageToReturnTo } from '../paths';
import { RECHECK } from './attempts';
import { KeptForms } from './kept-forms';
import { dropCaller } from './sessions';

class RecheckDue extends Error {
  /** `next` is the page to come back to. */
  constructor(readonly next: string) {
    super('The provider has to vouch for this person again.');
  }
}

/** Keeps a person whose recheck is due from every page and form. A form is kept until they are back. */
@Injectable()
export class RecheckGuard implements CanActivate {
  constructor(private readonly forms: KeptForms) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const { request } = reply;
    const { session } = request;
    const isDue = session?.person && session.person.recheckAt <= Date.now();
    if (!isDue || accessOf(request) === 'public') return true;
    const page = pageToReturnTo(request.url);
    if (request.method !== 'POST' || page === CONSOLE) throw new RecheckDue(page);
    const form = request.body as URLSearchParams;
    throw new RecheckDue(await this.forms.keep(reply, page.replace(/\?.*/, ''), form, session));
  }
}

/**
 * Sends the person to the provider. A redirect would not do: after a form, even a search, the pages'
 * `form-action` policy makes the browser refuse every redirect to another site.
 */
@Catch(RecheckDue)
export class RecheckFilter implements ExceptionFilter {
  catch({ next }: RecheckDue, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    const recheck = link(RECHECK, { next });
    dropCaller(reply.request);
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
