import type { FastifyReply, FastifyRequest } from 'fastify';
import { hash } from 'node:crypto';
import { Html, html } from './html';
import { STYLE } from './style';

export interface Page {
  readonly title: string;
  readonly content: Html;
}

/** Whose pages these are. */
export abstract class Shop {
  abstract readonly name: string | undefined;
  abstract readonly url: string | undefined;
}

declare module 'fastify' {
  interface FastifyInstance {
    shop: Shop;
  }
}

const STYLE_ELEMENT = new Html(`<style>${STYLE}</style>`);

/** No script at all, and no style but this one. */
const POLICY =
  `default-src 'none'; style-src 'sha256-${hash('sha256', STYLE, 'base64')}'; img-src data:; ` +
  "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

export function prefersHtml({ headers }: FastifyRequest): boolean {
  const quality = (type: string): number => {
    const entry = headers.accept?.split(',').find((e) => e.trim().toLowerCase().startsWith(type));
    return entry === undefined ? 0 : Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1);
  };
  return quality('text/html') > quality('application/json');
}

export function sendPage(reply: FastifyReply, { title, content }: Page): void {
  const { url, name = url && new URL(url).host } = reply.server.shop;
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <link rel="icon" href="data:," />
        <title>${title}${name && ` · ${name}`}</title>
        ${STYLE_ELEMENT}
      </head>
      <body>
        <header>
          ${url ? html`<a class="brand" href="${url}">${name}</a>` : html`<span class="brand">${name}</span>`}
          <a href="/tracking">Track an order</a>
        </header>
        <main>${content}</main>
        ${
          url &&
          html`<footer>
            <a class="out" href="${url}">Back to <bdi>${name}</bdi></a>
          </footer>`
        }
      </body>
    </html>`;
  void reply
    .type('text/html; charset=utf-8')
    .header('content-security-policy', POLICY)
    .send(page.markup);
}
