import { rawRequest } from './raw-http';

/** A page's words, as a reader sees them. */
export const wordsOf = (markup) =>
  markup
    .replace(/<style>.*?<\/style>|<\/?(bdi|strong|span)\b[^>]*>/gs, '')
    .replace(/<[^>]*>|&nbsp;/g, ' ')
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/\s+/g, ' ')
    .trim();

/** The words of each element with this tag. */
export const allOf = (tag, markup) =>
  Array.from(markup.matchAll(new RegExp(`<${tag}\\b[^>]*>(.*?)</${tag}\\s*>`, 'gs')), ([, inner]) =>
    wordsOf(inner),
  );

export async function visit(url, path, headers = {}) {
  const answer = await rawRequest(url, 'GET', path, { accept: 'text/html', ...headers });
  return { ...answer, words: wordsOf(answer.body) };
}

/** Posts the form. `cookie` is what a browser would send from then on. */
export async function signIn(url, fields, headers = {}) {
  const form = { 'content-type': 'application/x-www-form-urlencoded', ...headers };
  const answer = await rawRequest(
    url,
    'POST',
    '/console/sign-in',
    form,
    String(new URLSearchParams(fields)),
  );
  const [setCookie] = answer.headers['set-cookie'] ?? [];
  return { ...answer, setCookie, cookie: setCookie?.split(';')[0] };
}
