import type { FastifyReply, FastifyRequest } from 'fastify';
import { documentsStyled, type Page } from '../pages/document';
import { html } from '../pages/html';
import { STYLE } from './style';

/** Whose pages these are. */
export abstract class Shop {
  abstract readonly name: string | undefined;
  abstract readonly url: string | undefined;
  /** An IANA name. */
  abstract readonly timeZone: string;
}

declare module 'fastify' {
  interface FastifyInstance {
    shop: Shop;
  }
}

const sendDocument = documentsStyled(STYLE);

export function prefersHtml({ headers }: FastifyRequest): boolean {
  const quality = (type: string): number => {
    const entry = headers.accept?.split(',').find((e) => e.trim().toLowerCase().startsWith(type));
    return entry === undefined ? 0 : Number(/;\s*q=([\d.]+)/.exec(entry)?.[1] ?? 1);
  };
  return quality('text/html') > quality('application/json');
}

export function sendPage(reply: FastifyReply, { title, content }: Page): void {
  const { url, name = url && new URL(url).host } = reply.server.shop;
  sendDocument(reply, {
    title: name ? `${title} · ${name}` : title,
    content: html`<header>
        ${url ? html`<a class="brand" href="${url}">${name}</a>` : html`<span class="brand">${name}</span>`}
        <a href="/tracking">Track an order</a>
      </header>
      <main>${content}</main>
      ${
        url &&
        html`<footer>
          <a class="out" href="${url}">Back to <bdi>${name}</bdi></a>
        </footer>`
      }`,
  });
}
