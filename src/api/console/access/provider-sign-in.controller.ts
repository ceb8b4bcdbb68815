import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { describeCaller } from '../../../application/access';
import { IdentityProvider } from '../../../application/ports/identity-provider';
import { noteFailure } from '../../http/problem-filter';
import { providerProblem } from '../../http/provider-problems';
import { Route } from '../../http/route';
import { Problem } from '../../problem';
import { sendConsolePage } from '../layout';
import { CONSOLE, withinConsole } from '../paths';
import { CALLBACK, PROVIDER_SIGN_IN, SignInAttempts } from './attempts';
import { Sessions } from './sessions';
import { signInPage } from './sign-in-page';

const TRAITS = { access: 'public', isConsole: true, callsProvider: true } as const;

/** The authorization code flow: to the provider, and back. Only where a client is set. */
@ApiExcludeController()
@Controller()
export class ProviderSignInController {
  readonly #attempts: SignInAttempts;

  constructor(
    private readonly sessions: Sessions,
    private readonly provider: IdentityProvider,
  ) {
    this.#attempts = new SignInAttempts(provider.settings.client!);
  }

  /** Reached by a link, since the pages' policy lets no form lead to another site. */
  @Get(PROVIDER_SIGN_IN)
  @Route(TRAITS)
  async begin(
    @Query('next') wanted: unknown,
    @Query('afresh') afresh: unknown,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const next = withinConsole(wanted);
    try {
      const { attempt, cookies } = await this.#attempts.begin(next, reply.request);
      const url = await this.provider.signInUrl(attempt, { afresh: afresh !== undefined });
      void reply.header('set-cookie', cookies).redirect(url, 303);
    } catch (error) {
      refuse(reply, next, error);
    }
  }

  @Get(CALLBACK)
  @Route(TRAITS)
  async finish(@Res() reply: FastifyReply): Promise<void> {
    const answer = queryOf(reply.request);
    const begun = await this.#attempts.find(answer.get('state') ?? '', reply.request);
    if (!begun) {
      const why = 'It was not begun in this browser, has been used, or took over 15 minutes.';
      return refuse(reply, CONSOLE, new Problem('unauthorized', why));
    }
    reply.header('set-cookie', begun.clearing);
    try {
      const { name, role } = await this.provider.finishSignIn(begun.attempt, answer);
      if (!role) {
        const why = `${describeCaller(name).name} has no role here. Ask whoever runs this service for one.`;
        throw new Problem('forbidden', why);
      }
      const session = await this.sessions.openFor({ name, role }, reply.request);
      void reply.header('set-cookie', session).redirect(begun.next, 303);
    } catch (error) {
      refuse(reply, begun.next, error);
    }
  }
}

function queryOf({ url }: FastifyRequest): URLSearchParams {
  return new URLSearchParams(url.replace(/^[^?]*/, ''));
}

function refuse(reply: FastifyReply, next: string, error: unknown): void {
  const { status, code, message } = noteFailure(providerProblem(error as Error), reply.request);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  const refusal = `That sign-in did not work. ${message}`;
  // Or the provider would send the same person back.
  const afresh = code === 'forbidden';
  sendConsolePage(reply.status(status), signInPage(reply.request, { next, refusal, afresh }));
}
