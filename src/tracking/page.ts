import type { FastifyReply } from 'fastify';
import { documentsStyled, type Page } from '../http/pages/document';
import { html } from '../http/pages/html';
import { STYLE } from './style';
import { linkFor, qualityOf, type Visitor, visitorOf } from './visitor';

const sendDocument = documentsStyled(STYLE);

/** Whether the caller prefers a page to JSON. Caches are told that it matters. */
export function wantsPage(reply: FastifyReply): boolean {
  const entries = reply.request.headers.accept?.split(',');
  const quality = (type: string): number => {
    const entry = entries?.find((one) => one.trim().toLowerCase().startsWith(type));
    return entry === undefined ? 0 : qualityOf(entry);
  };
  vary(reply, 'Accept');
  return quality('text/html') > quality('application/json');
}

export function sendPage(reply: FastifyReply, write: (visitor: Visitor) => Page): void {
  const { url, name = url && new URL(url).host } = reply.server.shop;
  const visitor = visitorOf(reply.request);
  const { words, language } = visitor;
  const { title, content } = write(visitor);
  vary(reply, 'Accept-Language');
  sendDocument(reply, {
    language,
    title: name ? `${title} · ${name}` : title,
    content: html`<header>
        ${url ? html`<a class="brand" href="${url}">${name}</a>` : html`<span class="brand">${name}</span>`}
        <a href="${linkFor(visitor, '/tracking')}">${words.trackAnOrder}</a>
      </header>
      <main>${content}</main>
      ${
        url &&
        html`<footer>
          <a class="out" href="${url}">${words.backTo(html`<bdi>${name}</bdi>`)}</a>
        </footer>`
      }`,
  });
}

/** Adds to what CORS has put there. */
function vary(reply: FastifyReply, header: string): void {
  const known = reply.getHeader('vary')?.toString().split(', ') ?? [];
  reply.header('vary', [...new Set([...known, header])].join(', '));
}
