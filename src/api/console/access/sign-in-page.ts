import type { Page } from '../../pages/document';
import { html } from '../../pages/html';
import { SIGN_IN } from '../paths';

/** `next` is the page that was asked for. */
export function signInPage(next: string, refusal?: string): Page {
  return {
    title: 'Sign in',
    content: html`<section class="card alone">
      <h1>Sign in</h1>
      <p class="soft">Use an API key's secret. Whoever runs this service can give you one.</p>
      ${refusal && html`<p class="notice bad" id="refusal" role="alert">${refusal}</p>`}
      <form action="${SIGN_IN}" method="post">
        <input type="hidden" name="next" value="${next}" />
        <label for="key">Key</label>
        <div class="row">
          <input
            id="key"
            name="key"
            type="password"
            autocomplete="current-password"
            required
            autofocus
            ${refusal && html`aria-describedby="refusal"`}
          />
          <button>Sign in</button>
        </div>
      </form>
    </section>`,
  };
}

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
