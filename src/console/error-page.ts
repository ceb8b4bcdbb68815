import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { refuseCrossSitePost } from '../http/access/access.guard';
import { html } from '../http/pages/html';
import type { Problem, ProblemCode } from '../http/problem';
import { type ErrorPage, failWith } from '../http/problem-filter';
import { signInPage, SignInWays } from './access/sign-in-page';
import { type ConsolePage, sendConsolePage } from './layout';
import { CONSOLE, link, pageToReturnTo, RESUME, STORES } from './paths';

const UNAFFECTED = 'Looking changes nothing, so it is safe to try again in a minute.';
/** A form's own controller answers for what fails once the change is under way. */
const UNSAVED =
  'This attempt saved nothing. Reload this page in a minute to send the form again. It counts once.';

/** Without advice of its own, the problem's detail is shown. */
const WORDS: Partial<Record<ProblemCode, readonly [title: string, advice?: string]>> = {
  invalid_request: ['That address is not valid'],
  forbidden: ['That is not allowed'],
  foreign_origin: ['The console is open to its own machine only'],
  order_not_found: ['There is no such order', 'Search for it by any number that it is known by.'],
  route_not_found: ['There is no such page', 'Check the address, or start from the orders.'],
  store_unavailable: ['A store is not answering', UNAFFECTED],
  provider_unavailable: ['A token cannot be checked'],
  overloaded: ['The service is busy', UNAFFECTED],
  event_store_behind: [
    'The event store has lost events',
    'Whoever runs this service has to restore it.',
  ],
  unreadable_stream: [
    "This order's events cannot be read",
    'Whoever runs this service has to repair them.',
  ],
};

@Injectable()
export class ConsoleErrorPage implements ErrorPage {
  constructor(private readonly ways: SignInWays) {}

  covers({ request }: FastifyReply): boolean {
    return request.routeOptions.config?.isConsole === true;
  }

  send(error: unknown, reply: FastifyReply): void {
    sendConsolePage(reply, pageFor(failWith(error, reply), reply.request, this.ways));
  }
}

function pageFor(problem: Problem, request: FastifyRequest, ways: SignInWays): ConsolePage {
  const { id, url, method } = request;
  const isForm = method === 'POST';
  const { code, status, message, extra } = problem;
  const here = pageToReturnTo(url);
  // A refused request's body is never read, so a form goes on to the route that can hold it. The
  // session can be a reader's if it was opened in another tab since.
  const needsSignIn = code === 'unauthorized' || (code === 'forbidden' && request.role === 'read');
  if (needsSignIn && isForm && isFromOwnPage(request))
    return { ...signInPage(ways, { next: here }), passOnTo: link(RESUME, { next: here }) };
  if (code === 'unauthorized') return signInPage(ways, { next: here });
  if (code === 'rate_limited') {
    const refusal = `Too many attempts. Try again in ${extra.retryAfterSeconds} seconds.`;
    return signInPage(ways, { next: CONSOLE, refusal });
  }
  const [title, advice = message] = WORDS[code] ?? ['Something went wrong'];
  const isOutage = status === 503;
  return {
    title,
    content: html`<section class="card alone">
      <h1>${title}</h1>
      <p>${isForm && advice === UNAFFECTED ? UNSAVED : advice}</p>
      <p class="links">
        ${isOutage && !isForm && html`<a href="${here}">Try again</a>`}
        <a href="${CONSOLE}">Go to the orders</a>
        ${isOutage && request.role === 'admin' && html`<a href="${STORES}">See the stores</a>`}
      </p>
      ${status >= 500 && html`<p class="soft small">In the log, this is request <span class="number">${id}</span>.</p>`}
    </section>`,
  };
}

/** A program's request is refused where it is, and another site's form must not come back as one of ours. */
function isFromOwnPage(request: FastifyRequest): boolean {
  const { authorization, 'content-type': type = '' } = request.headers;
  return (
    type.startsWith('application/x-www-form-urlencoded') &&
    !authorization &&
    !refuseCrossSitePost(request)
  );
}
