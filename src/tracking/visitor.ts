import type { FastifyRequest } from 'fastify';
import { Times } from '../http/pages/times';
import { de } from './languages/de';
import { en, type Words } from './languages/en';
import { es } from './languages/es';
import { fr } from './languages/fr';
import { it } from './languages/it';
import { nl } from './languages/nl';
import { pt } from './languages/pt';

const LANGUAGES = { en, de, fr, es, it, nl, pt };
type Language = keyof typeof LANGUAGES;
export const LANGUAGE_CODES = Object.keys(LANGUAGES);

/** Whom a page is written for. */
export interface Visitor {
  readonly language: Language;
  /** Whether the address names the language, so that links and forms have to pass it on. */
  readonly isChosen: boolean;
  readonly words: Words;
  readonly times: Times;
}

/** Formatters are slow to make. */
const madeTimes = new Map<string, Times>();

export function visitorOf({ url, headers, server }: FastifyRequest): Visitor {
  // The router leaves no query on an address that it cannot decode.
  const chosen = languageOf(/[?&]lang=([^&]*)/.exec(url)?.[1] ?? '');
  const language =
    chosen ?? preferred(headers['accept-language']).map(languageOf).find(Boolean) ?? 'en';
  const words = LANGUAGES[language];
  const { timeZone } = server.shop;
  const key = `${language} ${timeZone}`;
  const times = madeTimes.get(key) ?? new Times(timeZone, words.locale, words.localTime);
  madeTimes.set(key, times);
  return { language, isChosen: chosen !== undefined, words, times };
}

export function linkFor(
  { language, isChosen }: Visitor,
  path: string,
  parameters: Record<string, string> = {},
): string {
  const query = new URLSearchParams({ ...(isChosen && { lang: language }), ...parameters });
  return query.size > 0 ? `${path}?${query.toString()}` : path;
}

/** A region is passed over: de-AT is German. */
function languageOf(tag: string): Language | undefined {
  const [code = ''] = tag
    .trim()
    .toLowerCase()
    .split(/[-_;\s]/);
  return Object.hasOwn(LANGUAGES, code) ? (code as Language) : undefined;
}

function preferred(header = ''): string[] {
  const acceptable = header.split(',').filter((entry) => qualityOf(entry) > 0);
  return acceptable.sort((a, b) => qualityOf(b) - qualityOf(a));
}

/** The weight of one entry of an Accept header. */
export function qualityOf(entry: string): number {
  return Number(/;\s*q=([\d.]+)/i.exec(entry)?.[1] ?? 1);
}
