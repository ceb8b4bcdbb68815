import type { FastifyReply } from 'fastify';
import { hash } from 'node:crypto';
import { Html, html } from './html';

export interface Page {
  readonly title: string;
  readonly content: Html;
  readonly language?: string;
}

/** Gives the function that sends a page: with no script at all, and no style but this one. */
export function documentsStyled(style: string): (reply: FastifyReply, page: Page) => void {
  const styleElement = new Html(`<style>${style}</style>`);
  const policy =
    `default-src 'none'; style-src 'sha256-${hash('sha256', style, 'base64')}'; img-src data:; ` +
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

  return (reply, { title, content, language = 'en' }) => {
    const document = html`<!doctype html>
      <html lang="${language}">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <meta name="robots" content="noindex" />
          <link rel="icon" href="data:," />
          <title>${title}</title>
          ${styleElement}
        </head>
        <body>
          ${content}
        </body>
      </html>`;
    void reply
      .type('text/html; charset=utf-8')
      .header('content-language', language)
      .header('content-security-policy', policy)
      .send(document.markup);
  };
}
