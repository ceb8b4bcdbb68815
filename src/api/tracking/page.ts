import type { FastifyReply, FastifyRequest } from 'fastify';
import { hash } from 'node:crypto';
import { Html, html } from './html';
import { STYLE } from './style';

export interface Page {
  readonly title: string;
  readonly content: Html;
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
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta name="robots" content="noindex" />
        <link rel="icon" href="data:," />
        <title>${title} · Ordertrail</title>
        ${STYLE_ELEMENT}
      </head>
      <body>
        <header>
          <a class="brand" href="/">Ordertrail</a><a href="/tracking">Track an order</a>
        </header>
        <main>${content}</main>
      </body>
    </html>`;
  void reply
    .type('text/html; charset=utf-8')
    .header('content-security-policy', POLICY)
    .send(page.markup);
}
