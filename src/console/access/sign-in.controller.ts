import { Body, Controller, Get, Post, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { noteFailure } from '../../http/problem-filter';
import { Access } from '../../http/route';
import { Problem } from '../../http/problem';
import { SentForm } from '../acting/sent-form';
import { ConsoleRoute } from '../console-route';
import { sendConsolePage } from '../layout';
import { RESUME, SIGN_IN, SIGN_OUT, withinConsole } from '../paths';
import { askAgain } from './ask-again';
import { KeptForms } from './kept-forms';
import { dropCaller, Sessions } from './sessions';
import {
  HALF_SIGNED_OUT,
  SIGNED_IN_AGAIN,
  type SignIn,
  signInPage,
  SignInWays,
} from './sign-in-page';

const UNKNOWN_KEY = 'That key is not known.';

@ApiExcludeController()
@Controller()
export class SignInController {
  constructor(
    private readonly sessions: Sessions,
    private readonly keptForms: KeptForms,
    private readonly ways: SignInWays,
  ) {}

  @Get(SIGN_IN)
  @Access('public')
  @ConsoleRoute()
  form(@Query('next') wanted: unknown, @Res() reply: FastifyReply): void {
    const { request } = reply;
    const next = withinConsole(wanted);
    if (request.role) void reply.redirect(next, 303);
    else sendConsolePage(reply, signInPage(this.ways, { next }));
  }

  @Post(SIGN_IN)
  @Access('public')
  @ConsoleRoute()
  async signIn(@Body() form: URLSearchParams, @Res() reply: FastifyReply): Promise<void> {
    const next = withinConsole(form.get('next'));
    const key = await this.sessions.open(form.get('key')?.trim() ?? '', reply.request);
    if (key) void reply.header('set-cookie', key.cookie).redirect(next, 303);
    else this.#refuse(reply, { next, refusal: UNKNOWN_KEY });
  }

  /**
   * A form that is posted without a session is passed on to here. Nothing is stored for someone who
   * is not signed in: the sign-in page itself holds what was typed, and posts it here again.
   */
  @Post(RESUME)
  @Access('public')
  @ConsoleRoute()
  async resume(
    @Query('next') wanted: unknown,
    @Body() form: URLSearchParams,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { request } = reply;
    const next = withinConsole(wanted).replace(/\?.*/, '');
    const secret = form.get('key')?.trim();
    form.delete('key');
    const held = new SentForm(form).entries;
    try {
      const key = secret ? await this.sessions.open(secret, request) : undefined;
      const sender = secret ? key : request.session;
      if (!sender) return this.#refuse(reply, { next, held, refusal: secret && UNKNOWN_KEY });
      if (sender.role === 'read')
        throw new Problem('forbidden', 'The role read cannot change orders.');
      if (key) reply.header('set-cookie', key.cookie);
      void reply.redirect(await this.keptForms.keep(reply, next, form, sender), 303);
    } catch (error) {
      const { status, message, extra } = noteFailure(error, request);
      if (extra.retryAfterSeconds) reply.header('retry-after', extra.retryAfterSeconds);
      const refusal =
        status >= 500 ? 'The service is not answering. Try again in a minute.' : message;
      sendConsolePage(reply.status(status), signInPage(this.ways, { next, held, refusal }));
    }
  }

  /** Where a sign-in in a second tab ends, while the first tab holds a form. */
  @Get(RESUME)
  @Access('read')
  @ConsoleRoute()
  signedIn(@Res() reply: FastifyReply): void {
    sendConsolePage(reply, SIGNED_IN_AGAIN);
  }

  @Post(SIGN_OUT)
  @Access('public')
  @ConsoleRoute()
  async signOut(@Res() reply: FastifyReply): Promise<void> {
    const { request } = reply;
    // Whatever comes of the rest, the next person at this browser is not signed in.
    reply.header('set-cookie', this.sessions.forget(request));
    if (this.ways.provider) reply.header('set-cookie', askAgain(request));
    try {
      await this.sessions.end(request);
      void reply.redirect(SIGN_IN, 303);
    } catch (error) {
      reply.status(noteFailure(error, request).status);
      dropCaller(request);
      sendConsolePage(reply, HALF_SIGNED_OUT);
    }
  }

  #refuse(reply: FastifyReply, signIn: SignIn): void {
    reply.status(401).header('www-authenticate', 'Bearer');
    sendConsolePage(reply, signInPage(this.ways, signIn));
  }
}
