import { unescape } from 'node:querystring';
import { InvalidValue, requireString } from 'ordertrail/kernel';
import {
  asGenerated,
  MAX_TRACKING_NUMBER_LENGTH,
  orderIdFor,
  parseTrackingNumber,
  type TrackingNumber,
} from '../../domain/order/tracking-number';
import type { ListedOrder, Sought } from '../ports/order-ports';
import { compact, fold } from './folding';
import { keysOfTypedName } from './names';
import { areOnePhone, type Phone, phonesIn, typedPhones } from './phones';
import {
  emailTermKey,
  linkKey,
  numbersInLink,
  phonesOf,
  searchedFields,
  term,
  termsFor,
  termsOf,
} from './terms';

/** As long as a carrier's link may be. */
export const MAX_SEARCH_LENGTH = 2000;
const MAX_GUESSES = 20;
/** Each order of a part's words is a look-up. Any three words of a longer name find it too. */
export const MAX_NAME_WORDS = 3;

/**
 * Words that are never needed to find an order: any other is passed over too. These only settle
 * what no rule can, that "Order AB 12" is AB-12 and that "Ref 12" is both REF-12 and 12.
 */
const LABEL_WORDS = `my your order tracking parcel shipment customer invoice payment reference ref
  number no nr num id is phone telephone tel mobile postcode postal zip code
  bestellung bestellnummer bestell auftrag auftragsnummer sendung sendungsnummer kundennummer
  rechnung nummer telefon plz commande suivi colis numero de di do pedido seguimiento ordine
  bestelling bestelnummer ordernummer encomenda ndeg`;
const LABEL = new RegExp(
  `^\\W*(?:(?:${LABEL_WORDS.split(/\s+/).join('|')})(?:[ .:#]+|-(?=nr|no)))+`,
);
export const LINK =
  /https?:\/\/[^ <>"]+|(?<![\w.@-])[a-z\d-]+(?:\.[a-z\d-]+)*\.[a-z]{2,}\/[^ <>"]+/;
const OWN_LINK = /\/tracking(?:\/|\?(?:[^#]*&)?number=)([^/?#&]+)/;
export const EMAIL = /(?<![^ <>()[\],;:"])[^ <>()[\],;:"@]+@[^ <>()[\],;:"@?]+/g;
/** Hyphens stay, as a tracking number can begin or end with one. */
const PUNCTUATION_AROUND = /^[ -,./:-@[-`{-~]+|(?<![ -,./:-@[-`{-~])[ -,./:-@[-`{-~]+$/g;
/** Four groups of four, as a generated number has, in a text with no other digit. */
const AMID_WORDS = /^\D*?(?<![\w-])((?:[\da-tv-z]{4}[ -]){3}[\da-tv-z]{4})(?![\w-])\D*$/;
const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/;

interface Keys {
  readonly ids: readonly string[];
  readonly terms: readonly string[];
  readonly phones: readonly Phone[];
}

export function parseSearchText(input: unknown): string {
  const text = requireString(input);
  if (text.length > MAX_SEARCH_LENGTH) {
    throw new InvalidValue(`must be at most ${MAX_SEARCH_LENGTH} characters`);
  }
  return text;
}

/** All that one text could be, as it is read out on the phone or pasted from a message. */
export function soughtBy(text: string): Sought {
  return sought(keysOf(text, true));
}

/** Whether a number stands beside an e-mail address or a link. `soughtBy` would pass that number over. */
export function hasNumberBesideAddress(text: string): boolean {
  const folded = fold(text).slice(0, 2 * MAX_SEARCH_LENGTH);
  const rest = folded.replace(LINK, ' ').replace(EMAIL, ' ');
  return rest !== folded && /\d/.test(rest);
}

/** The orders that any of these parts of a text finds. Each must be an identifier as it stands. */
export function soughtByParts(parts: readonly string[]): Sought {
  const keys = parts.map((part) => keysOf(part, false));
  return sought({
    ids: keys.flatMap(({ ids }) => ids),
    terms: keys.flatMap(({ terms }) => terms),
    phones: keys.flatMap(({ phones }) => phones),
  });
}

function keysOf(text: string, isWhole: boolean): Keys {
  const folded = fold(text);
  // One sign can fold into many words.
  if (folded.length > 2 * MAX_SEARCH_LENGTH) return { ids: [], terms: [], phones: [] };
  const link = linkIn(folded);
  const emails = link ? [] : (folded.match(EMAIL) ?? []).slice(0, MAX_GUESSES);
  // Beside a link or an address, the rest is only what came with it.
  const isPlain = !link && emails.length === 0;
  const bare = isWhole ? folded.replace(LABEL, '') : folded;
  const inSentence = isWhole && isPlain ? codesInSentence(folded) : [];
  const codes = [...new Set([folded, bare, ...emails, ...inSentence].map(compact))];
  const mayBeName =
    isWhole || (/\p{L}/u.test(folded) && folded.split(/[ -/:-@]+/).length <= MAX_NAME_WORDS);
  const linked = link ? numbersInLink(link).slice(0, MAX_GUESSES) : [];
  const numbers = [...codes, ...linked, compact(OWN_LINK.exec(link ?? '')?.[1] ?? '')];
  // A "+" that was not escaped in a URL arrives as a space.
  const addresses = folded.includes('@') ? [folded, folded.replaceAll(' ', '+'), ...emails] : [];
  return {
    ids: [...numbers.flatMap(idsForNumber), ...codes.flatMap(asId), ...(UUID.exec(folded) ?? [])],
    terms: [
      ...termsFor('trackingNumber', numbers),
      ...termsFor('parcel', [...codes, ...linked, link ? linkKey(link) : '']),
      ...termsFor('code', codes),
      ...termsFor('email', addresses.map(emailTermKey)),
      ...termsFor('name', isPlain && mayBeName ? keysOfTypedName(text) : []),
    ],
    phones: typedPhones(bare),
  };
}

/** The orders whose tracking number is this one but for its hyphens, or for misread characters. */
export function soughtByNumber(number: TrackingNumber): Sought {
  const key = compact(number.toLowerCase());
  return sought({ ids: idsForNumber(key), terms: termsFor('trackingNumber', [key]), phones: [] });
}

/**
 * The one tracking number in a text: with the words around it, which may be a part of it, and without.
 * Every reading has all of the text's digits, so that a request is never more than one guess.
 */
export function parseTrackingText(input: unknown): TrackingNumber[] {
  const folded = fold(parseSearchText(input)).slice(0, MAX_SEARCH_LENGTH);
  const linked = OWN_LINK.exec(linkIn(folded) ?? '')?.[1]?.replaceAll('+', ' ');
  const text = linked ?? folded;
  const readings = [text, text.replace(LABEL, ''), linked ?? withoutWords(text)]
    .map((reading) => reading.replace(PUNCTUATION_AROUND, '').replaceAll(' ', ''))
    .filter(
      (reading) => /^[a-z\d-]+$/.test(reading) && reading.length <= MAX_TRACKING_NUMBER_LENGTH,
    );
  // If there is none, the text is refused with the reason.
  return [...new Set((readings.length > 0 ? readings : [text]).map(parseTrackingNumber))];
}

/**
 * From the first word with a digit to the last. A short word that touches those may be a part of the
 * number, and stays: "AB 12" must not show the order 12. A generated number's groups need no digit.
 */
function withoutWords(text: string): string {
  const generated = AMID_WORDS.exec(text)?.[1];
  if (generated) return generated;
  // A space on one side of a hyphen, as in "ship -1", does not end a word.
  const words = text.replace(/\b(?: -|- )\b/g, '-').match(/[a-z\d-]+|[^a-z\d-]+/g) ?? [];
  const hasDigit = (word: string): boolean => /\d/.test(word);
  const widened = (end: number, step: number): number => {
    const [gap, word = ''] = [words[end + step], words[end + 2 * step]];
    const mayBelong = gap === ' ' && /^[a-z]{1,4}$/.test(word) && !LABEL.test(`${word} `);
    return mayBelong ? end + 2 * step : end;
  };
  const [first, last] = [words.findIndex(hasDigit), words.findLastIndex(hasDigit)];
  return first < 0 ? '' : words.slice(widened(first, -1), widened(last, 1) + 1).join('');
}

function sought({ ids, terms, phones }: Keys): Sought {
  const isTyped = (stored: Phone): boolean => phones.some((typed) => areOnePhone(stored, typed));
  const hasTyped = (field: string): boolean => phonesIn(fold(field)).some(isTyped);
  const withCountry = phones.filter(({ national }) =>
    phones.every((one) => one.national !== national || one.country),
  );
  return {
    ids: [...new Set(ids)],
    terms: [...new Set([...terms, ...phones.map(({ national }) => term('phone', national))])],
    phoneTests: new Map(withCountry.map(({ national }) => [term('phone', national), hasTyped])),
    fits({ id, state }: ListedOrder): boolean {
      if (ids.includes(id)) return true;
      const fields = searchedFields(state);
      const own = termsOf(fields);
      // A phone's term leaves out the country, which either side may lack.
      return terms.some((one) => own.has(one)) || phonesOf(fields).some(isTyped);
    },
  };
}

function linkIn(folded: string): string | undefined {
  const link = LINK.exec(folded)?.[0];
  return link && fold(unescape(link));
}

/** What follows a #, and in a sentence any long word with a digit. */
function codesInSentence(folded: string): string[] {
  const words = folded.split(' ');
  const isSentence = words.filter((word) => /^\W*[a-z]{3,}\W*$/.test(word)).length > 1;
  return [
    ...(/^[^a-z]*[a-z].*#/.test(folded) ? (folded.match(/# ?[^ #]+/g) ?? []) : []),
    ...(isSentence ? words.filter((word) => /\d/.test(word) && compact(word).length >= 8) : []),
  ].slice(0, MAX_GUESSES);
}

function idsForNumber(key: string): string[] {
  if (!/^[a-z\d]+$/.test(key) || key.length > MAX_TRACKING_NUMBER_LENGTH) return [];
  // A generated number has no O, I or L, so reading them as digits fits no further guess in.
  const generated = asGenerated(parseTrackingNumber(key.replace(/o/g, '0').replace(/[il]/g, '1')));
  return [parseTrackingNumber(key), ...(generated ? [generated] : [])].map(orderIdFor);
}

function asId(key: string): string[] {
  return /^[\da-f]{32}$/.test(key)
    ? [key.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')]
    : [];
}
