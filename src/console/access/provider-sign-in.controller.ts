import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { describeCaller } from '../../application/access';
import {
  IdentityProvider,
  PersonRefused,
  ProviderUnavailable,
} from '../../application/ports/identity-provider';
import { providerProblem } from '../../http/access/authenticator';
import { noteFailure } from '../../http/problem-filter';
import { Access } from '../../http/route';
import { Problem } from '../../http/problem';
import { ConsoleRoute } from '../console-route';
import { sendConsolePage } from '../layout';
import { CONSOLE, link, SIGN_IN, withinConsole } from '../paths';
import { askAgain, mustAskAgain, stopAskingAgain } from './ask-again';
import {
  type Begun,
  CALLBACK,
  PROVIDER_SIGN_IN,
  type Purpose,
  RECHECK,
  SignInAttempts,
} from './attempts';
import type { PersonsToken } from './session-tokens';
import { dropCaller, Sessions } from './sessions';
import { signInPage, SignInWays } from './sign-in-page';

/** The authorization code flow: to the provider, and back. Only where a client is set. */
@ApiExcludeController()
@Controller()
export class ProviderSignInController {
  readonly #attempts: SignInAttempts;

  constructor(
    private readonly sessions: Sessions,
    private readonly provider: IdentityProvider,
    private readonly ways: SignInWays,
  ) {
    this.#attempts = new SignInAttempts(provider.settings.client!);
  }

  /** Reached by a link, since the pages' policy lets no form lead to another site. */
  @Get(PROVIDER_SIGN_IN)
  @Access('public')
  @ConsoleRoute({ callsProvider: true })
  async begin(@Query('next') wanted: unknown, @Res() reply: FastifyReply): Promise<void> {
    const prompt = mustAskAgain(reply.request) ? 'login' : undefined;
    await this.#sendToProvider(reply, { next: withinConsole(wanted), prompt });
  }

  /** Asks the provider, without showing a page, whether it still vouches for the session's person. */
  @Get(RECHECK)
  @Access('public')
  @ConsoleRoute({ callsProvider: true })
  async recheck(@Query('next') wanted: unknown, @Res() reply: FastifyReply): Promise<void> {
    const next = withinConsole(wanted);
    const session = personsSessionOf(reply.request);
    if (!session) return void reply.redirect(link(SIGN_IN, { next }), 303);
    const purpose = { next, prompt: 'none', sessionId: session.id } as const;
    await this.#sendToProvider(reply, purpose, session.person.loginHint);
  }

  @Get(CALLBACK)
  @Access('public')
  @ConsoleRoute({ callsProvider: true })
  async finish(@Res() reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const answer = queryOf(request);
    const begun = await this.#attempts.find(answer.get('state') ?? '', request);
    if (!begun) {
      const why = 'It was not begun in this browser, has been used, or took over 15 minutes.';
      return this.#fail(reply, { next: CONSOLE }, new Problem('unauthorized', why));
    }
    reply.header('set-cookie', begun.clearing);
    const { attempt, next, sessionId } = begun;
    // Meanwhile, someone may have signed out in another tab, or out and in again.
    if (sessionId && sessionId !== request.session?.id)
      return void reply.redirect(link(SIGN_IN, { next }), 303);
    if (!attempt.prompt && mustAskAgain(request))
      return void reply.redirect(link(PROVIDER_SIGN_IN, { next }), 303);
    try {
      await this.#admit(begun, answer, reply);
      void reply.redirect(next, 303);
    } catch (error) {
      await this.#fail(reply, begun, error);
    }
  }

  async #sendToProvider(reply: FastifyReply, purpose: Purpose, loginHint?: string): Promise<void> {
    try {
      const { attempt, cookies } = await this.#attempts.begin(purpose, reply.request);
      const url = await this.provider.signInUrl(attempt, loginHint);
      void reply.header('set-cookie', cookies).redirect(url, 303);
    } catch (error) {
      await this.#fail(reply, purpose, error);
    }
  }

  /** Opens or renews the session, or ends what the provider's answer calls for and throws. */
  async #admit(
    { attempt, sessionId }: Begun,
    answer: URLSearchParams,
    reply: FastifyReply,
  ): Promise<void> {
    const { request } = reply;
    const session = personsSessionOf(request);
    const person = await this.provider
      .finishSignIn(attempt, answer)
      .catch(async (error: unknown) => {
        // A refusal names nobody, so it is taken to be about whoever is signed in at this browser.
        if (error instanceof PersonRefused && session)
          await this.#endAllOf(session.person.subject, request);
        throw error;
      });
    const { name, role, subject } = person;
    if (!role) {
      reply.header('set-cookie', askAgain(request));
      await this.#endAllOf(subject, request);
      const why = `${describeCaller(name).name} has no role here. Ask whoever runs this service for one.`;
      throw new Problem('forbidden', why);
    }
    if (sessionId && subject !== session?.person.subject) {
      dropCaller(request);
      await this.sessions.end(request);
      throw new Problem(
        'unauthorized',
        'At the provider, someone else is now signed in at this browser.',
      );
    }
    // The name stays for the length of a session, since its forms' idempotency keys go by it.
    const renewed = sessionId ? session : undefined;
    const holder = { ...person, role, name: renewed?.name ?? name };
    reply.header('set-cookie', await this.sessions.openFor(holder, request, renewed?.id));
    if (attempt.prompt === 'login') reply.header('set-cookie', stopAskingAgain(request));
  }

  /** The cookie stays, so that a form which another tab then posts is still kept for its person. */
  async #endAllOf(subject: string, request: FastifyRequest): Promise<void> {
    if (request.session?.person?.subject === subject) dropCaller(request);
    await this.sessions.endAllOf(subject);
  }

  /** Shows why, unless it was a recheck and the provider is down: the person then works on. */
  async #fail(
    reply: FastifyReply,
    { next, sessionId }: Omit<Purpose, 'prompt'>,
    error: unknown,
  ): Promise<void> {
    const { request } = reply;
    const session = personsSessionOf(request);
    if (sessionId && session && error instanceof ProviderUnavailable && error.isDown) {
      const cookie = await this.sessions.postponeRecheck(session, request);
      return void reply.header('set-cookie', cookie).redirect(next, 303);
    }
    const { status, message } = noteFailure(providerProblem(error as Error), request);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    const lead = sessionId ? 'Your sign-in could not be confirmed.' : 'That sign-in did not work.';
    sendConsolePage(
      reply.status(status),
      signInPage(this.ways, { next, refusal: `${lead} ${message}` }),
    );
  }
}

function personsSessionOf({ session }: FastifyRequest): PersonsToken | undefined {
  return session?.person && { ...session, person: session.person };
}

function queryOf({ url }: FastifyRequest): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''));
}
