import { decodeHTML } from 'entities';
import { unescape } from 'node:querystring';
import type { Address } from '../domain/values/address';
import { EVERYDAY, LEADS_TO_A_NAME, SIGNATURE, SMALL, TITLE_BEFORE } from './masking-words';

export const MASK = '***';

// Scripts without spaces go by the character. The end of "Hauptstr" or "Kerkstraat" is a word too.
const WORD =
  /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}]|\d+[a-z]*|[\p{L}\p{M}]{1,40}?(?=str(?:aße|asse|aat)?(?!\p{L}))|(?:(?![\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Hang}])[\p{L}\p{M}])+/giu;
/** What may stand between the words of one name or street. */
const JOINT = /^[\s.,'’`´/#\p{Dash}]{0,3}$/u;
const IN_ASCII: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ı: 'i',
  þ: 'th',
  ς: 'σ',
};

interface Word {
  readonly written: string;
  readonly key: string;
  readonly start: number;
  readonly end: number;
  /** Whether only a joint stands between it and the word before. */
  readonly isJoined: boolean;
  isHidden: boolean;
}

/** A name or a street, and how to know it in a text. */
interface Secret {
  /** Each of its own words has one of these as its key, or as the first letters of its key. */
  readonly clues: Iterable<string>;
  readonly isOwn: (word: Pick<Word, 'key'>) => boolean;
  /** An initial or an abbreviation, which counts only beside an own word. */
  readonly isAkin: (word: Word) => boolean;
  /** Whether these adjacent words are it, and not words that happen to be in it. */
  readonly isMeant: (run: readonly Word[], readsAsName: (word: Word) => boolean) => boolean;
}

/** Carriers cut a long name short, and from so many letters on it is still known. */
const SHORTEST_CUT = 6;

/**
 * Gives a function that takes these addresses' names and street lines out of a carrier's text.
 * Anyone may ask for this, and an order can have 100 addresses and 300,000 words in its scans. So
 * a word is compared only with the secrets that it, or its neighbour, may belong to.
 */
export function masking(addresses: readonly Address[]): (text: string) => string {
  const keyFor = memoized(keyOf);
  const keys = (text: string | null): string[] => keysOf(text, keyFor);
  const places = new Set(addresses.flatMap(({ city, region }) => [city, region].flatMap(keys)));
  const isEveryday = ({ key }: Word): boolean => EVERYDAY_KEYS.has(key) || places.has(key);
  const ownersOf = ownersAmong(
    addresses.flatMap(({ name, company, line1, line2 }) => [
      person(keys(name)),
      phrase([keys(company)], isEveryday),
      phrase([keys(line1), keys(line2)], isEveryday),
    ]),
  );

  return (text) => {
    if (!keys(text).some((key) => ownersOf(key).length > 0)) return text;
    const words = wordsOf(text, keyFor);
    const readsAsName = memoized(nameReader(text, isEveryday));
    const readUpTo = new Map<Secret, number>();
    words.forEach(({ key }, place) => {
      for (const secret of ownersOf(key)) {
        if (place < (readUpTo.get(secret) ?? 0)) continue;
        const [from, to] = runAround(place, words, secret);
        readUpTo.set(secret, to);
        const run = words.slice(from, to);
        if (run.some(({ isHidden }) => !isHidden) && secret.isMeant(run, readsAsName))
          for (const word of run) word.isHidden = true;
      }
    });
    return withoutHidden(text, words);
  };
}

/** Carriers pass on links and HTML, in which a name can be J%C3%BCrgen or J&uuml;rgen. */
export function alsoDecoded(mask: (text: string) => string): (text: string) => string {
  return (text) => {
    const decoded = decodeHTML(text).replace(/(%[\da-f]{2})+/gi, (bytes) => unescape(bytes));
    const masked = mask(decoded);
    // A text with nothing to hide stays as it came.
    return masked !== decoded || decoded === text ? masked : mask(text);
  };
}

/** Gives a function that tells which of the secrets have a word with some key as their own. */
function ownersAmong(secrets: readonly Secret[]): (key: string) => readonly Secret[] {
  const byClue = new Map<string, Secret[]>();
  for (const secret of secrets) for (const clue of secret.clues) addTo(byClue, clue, secret);
  return memoized((key: string) => {
    const found = [key, key.slice(0, SHORTEST_CUT)].flatMap((clue) => byClue.get(clue) ?? []);
    return [...new Set(found)].filter(({ isOwn }) => isOwn({ key }));
  });
}

/** Where the adjacent words that may belong to the secret begin, and the place after their last. */
function runAround(place: number, words: readonly Word[], secret: Secret): [number, number] {
  const belongs = (word: Word): boolean => secret.isOwn(word) || secret.isAkin(word);
  let [from, to] = [place, place + 1];
  while (words[from]!.isJoined && belongs(words[from - 1]!)) from--;
  while (words[to]?.isJoined && belongs(words[to]!)) to++;
  return [from, to];
}

/** Adjacent hidden words share one mask. */
function withoutHidden(text: string, words: readonly Word[]): string {
  let [masked, copiedUpTo] = ['', 0];
  words.forEach(({ isHidden, isJoined, start, end }, place) => {
    if (!isHidden) return;
    if (!isJoined || !words[place - 1]!.isHidden) masked += text.slice(copiedUpTo, start) + MASK;
    copiedUpTo = end;
  });
  return masked + text.slice(copiedUpTo);
}

function person(parts: readonly string[]): Secret {
  const initials = parts.map((part) => part.charAt(0));
  // As in OBRIEN, VANDERBERG, JSMITH, SMITHJ and Müllers.
  const forms = new Set(
    parts
      .flatMap((_, index) => [1, 2, 3].map((count) => parts.slice(index, index + count).join('')))
      .flatMap((form) =>
        form.length > 3
          ? [form, initials[0] + form, form + initials[0], form + parts[0], `${form}s`]
          : form,
      ),
  );
  const longParts = parts.filter(({ length }) => length >= SHORTEST_CUT);
  return {
    clues: [...forms, ...longParts.map((part) => part.slice(0, SHORTEST_CUT))],
    isOwn: ({ key }) =>
      forms.has(key) ||
      (key.length >= SHORTEST_CUT && longParts.some((part) => part.startsWith(key))),
    isAkin: ({ key, written }) =>
      key.length < 2 && initials.includes(key) && written !== written.toLowerCase(),
    isMeant: (run, readsAsName) =>
      run.length > 1 ? run.length >= parts.length || !run.every(isSmall) : readsAsName(run[0]!),
  };
}

/** Gives a function that tells whether a single word of someone's name is used as a name here. */
function nameReader(text: string, isEveryday: (word: Word) => boolean): (word: Word) => boolean {
  const signature = SIGNATURE.exec(text);
  const signedFrom = signature ? signature.index + signature[0].length : Infinity;
  const hasCapitals = /\p{Lu}/u.test(text);
  const followsTitle = ({ start }: Word): boolean => {
    TITLE_BEFORE.lastIndex = start;
    return TITLE_BEFORE.test(text);
  };
  return (word) => {
    const isIntroduced = LEADS_TO_A_NAME.test(text.slice(Math.max(0, word.start - 20), word.start));
    const isSigned = isIntroduced && (word.start >= signedFrom || followsTitle(word));
    const [, next] = /^[ -]?([\p{L}\p{M}]+)/u.exec(text.slice(word.end)) ?? [];
    const isLast = (): boolean => next === undefined || SMALL_KEYS.has(keyOf(next));
    if (isSmall(word) || word.written.length === 1) return isSigned && isLast();
    if (isEveryday(word)) return isSigned || (isIntroduced && isLast());
    // Where there are capitals, a name usually has one.
    return isIntroduced || !next || !/^\p{Ll}/u.test(word.written) || !hasCapitals;
  };
}

/** A street or a company: two of its words together, or all that a line has. */
function phrase(lines: readonly string[][], isEveryday: (word: Word) => boolean): Secret {
  const keys = new Set(lines.flat());
  const byInitial = new Map<string, string[]>();
  for (const key of keys) addTo(byInitial, key.charAt(0), key);
  const isTelling = (key: string): boolean => !SMALL_KEYS.has(key) && !/^\d/.test(key);
  const telling = new Set([...keys].filter(isTelling));
  const tellingLines = lines.map((line) => line.filter(isTelling)).filter(({ length }) => length);
  return {
    clues: keys,
    isOwn: ({ key }) => keys.has(key),
    isAkin: (word) =>
      !isSmall(word) &&
      (byInitial.get(word.key.charAt(0)) ?? []).some(
        (key) => abbreviates(word.key, key) || abbreviates(key, word.key),
      ),
    isMeant(run) {
      const full = run.filter((word) => !isSmall(word));
      if (!full.some(({ key }) => telling.has(key)) || full.every(isEveryday)) return false;
      const isWholeLine = (line: string[]): boolean => line.every((key) => key === full[0]!.key);
      return full.length > 1 || tellingLines.some(isWholeLine);
    },
  };
}

/** As "rd" does "road". The two have the same initial. */
function abbreviates(short: string, long: string): boolean {
  if (short.length >= long.length) return short === long;
  let at = 0;
  for (const letter of short) if ((at = long.indexOf(letter, at) + 1) === 0) return false;
  return true;
}

function addTo<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

function memoized<Input, Result>(work: (input: Input) => Result): (input: Input) => Result {
  const known = new Map<Input, Result>();
  return (input) => known.get(input) ?? known.set(input, work(input)).get(input)!;
}

function wordsOf(text: string, keyFor: (written: string) => string): Word[] {
  const words: Word[] = [];
  for (const { 0: written, index: start } of text.matchAll(WORD)) {
    const before = words.at(-1);
    const isJoined = before !== undefined && JOINT.test(text.slice(before.end, start));
    const end = start + written.length;
    words.push({ written, key: keyFor(written), start, end, isJoined, isHidden: false });
  }
  return words;
}

function keysOf(text: string | null, keyFor = keyOf): string[] {
  return (text?.match(WORD) ?? []).map((written) => keyFor(written));
}

/** The same for Müller, MULLER and Mueller. */
function keyOf(word: string): string {
  return word
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^a-z\d]/gu, (letter) => IN_ASCII[letter] ?? (/\p{M}/u.test(letter) ? '' : letter))
    .replace(/([aou])e|(a)a/g, '$1$2');
}

function isSmall({ key }: Word): boolean {
  return SMALL_KEYS.has(key);
}

const SMALL_KEYS = new Set(keysOf(SMALL));
const EVERYDAY_KEYS = new Set(keysOf(EVERYDAY));
