import { Inject, Injectable } from '@nestjs/common';
import { IdentityProvider } from '../../application/ports/identity-provider';
import { Keyring } from '../../http/access/keyring';
import type { Page } from '../../http/pages/document';
import { type Html, html } from '../../http/pages/html';
import { allHidden, hidden } from '../acting/controls';
import { CONSOLE, link, RESUME, SIGN_IN } from '../paths';
import { PROVIDER_SIGN_IN } from './attempts';

@Injectable()
export class SignInWays {
  readonly hasKeys: boolean;
  /** The host of the provider at which staff sign in. */
  readonly provider: string | undefined;

  constructor(keyring: Keyring, @Inject(IdentityProvider) provider: IdentityProvider | null) {
    this.hasKeys = keyring.keys.length > 0;
    this.provider = provider?.settings.client && new URL(provider.settings.issuer).host;
  }
}

export interface SignIn {
  /** The page that was asked for. */
  readonly next: string;
  readonly refusal?: string;
  /** The entries of a form that was posted to `next` without a session. */
  readonly held?: ReadonlyMap<string, string>;
}

export function signInPage({ hasKeys, provider }: SignInWays, signIn: SignIn): Page {
  const { next, refusal, held } = signIn;
  return {
    title: 'Sign in',
    content: html`<section class="card alone">
      <h1>Sign in</h1>
      ${held && html`<p class="notice warn">Your session has ended. This page holds what you typed, so leave it open. Sign in again, and you get the form back.</p>`}
      ${refusal && html`<p class="notice bad" id="refusal" role="alert">${refusal}</p>`}
      ${provider && providerLink(provider, signIn)} ${hasKeys && keyForm(signIn, !provider)}
      ${
        held &&
        html`<form action="${link(RESUME, { next })}" method="post">
          ${allHidden(held)}
          <p class="soft small">If you have signed in again in another tab:</p>
          <button class="quiet">Continue with the form</button>
        </form>`
      }
      ${!provider && !hasKeys && html`<p>Whoever runs this service has set up no way to sign in to the console.</p>`}
    </section>`,
  };
}

function providerLink(provider: string, { next, held }: SignIn): Html {
  // Leaving this page would lose the form that it holds, so that sign-in is done in another tab.
  const parameters = { next: held ? RESUME : next === CONSOLE ? '' : next };
  return html`<p>
      <a
        class="button"
        href="${link(PROVIDER_SIGN_IN, parameters)}"
        ${held && html`target="_blank"`}
        >Sign in with your account</a
      >
    </p>
    <p class="soft small">This takes you to ${provider}${held && ', in a new tab'}.</p>`;
}

function keyForm({ next, refusal, held }: SignIn, isOnlyWay: boolean): Html {
  return html`<p class="soft">
      ${isOnlyWay ? "Use an API key's secret. Whoever runs this service can give you one." : "Or use an API key's secret."}
    </p>
    <form action="${held ? link(RESUME, { next }) : SIGN_IN}" method="post">
      ${held ? allHidden(held) : hidden('next', next)}
      <label for="key">Key</label>
      <div class="row">
        <input
          id="key"
          name="key"
          type="password"
          autocomplete="current-password"
          required
          ${isOnlyWay && html`autofocus`}
          ${refusal && html`aria-describedby="refusal"`}
        />
        <button>${isOnlyWay ? 'Sign in' : 'Use the key'}</button>
      </div>
    </form>`;
}

export const SIGNED_IN_AGAIN: Page = {
  title: 'You are signed in',
  content: html`<section class="card alone">
    <h1>You are signed in</h1>
    <p>If another tab holds your form, go back to it and choose “Continue with the form”.</p>
  </section>`,
};

export const HALF_SIGNED_OUT: Page = {
  title: 'Signed out of this browser only',
  content: html`<section class="card alone">
    <h1>Signed out of this browser only</h1>
    <p>
      The database did not record it. If anyone has copied your session's cookie, that copy may work
      until it expires, 8 hours after you signed in.
    </p>
    <p class="links"><a href="${SIGN_IN}">Sign in</a></p>
  </section>`,
};
