import type { Address } from '../../domain/values/address';
import { EVERYDAY, LEADS_TO_A_NAME, SIGNED, SMALL } from './masking-words';

const MASK = '***';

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
}

/** A name or a street, and how to know it in a text. */
interface Secret {
  readonly isOwn: (word: Pick<Word, 'key'>) => boolean;
  /** An initial or an abbreviation, which counts only beside an own word. */
  readonly isAkin: (word: Word) => boolean;
  /** Whether these adjacent words are it, and not words that happen to be in it. */
  readonly isMeant: (run: readonly Word[], text: string) => boolean;
}

/** Gives a function that takes these addresses' names and street lines out of a carrier's text. */
export function masking(addresses: readonly Address[]): (text: string) => string {
  const places = new Set(addresses.flatMap(({ city, region }) => [city, region].flatMap(keysOf)));
  const isEveryday = ({ key }: Word): boolean => EVERYDAY_KEYS.has(key) || places.has(key);
  const secrets = addresses.flatMap(({ name, company, line1, line2 }) => [
    person(keysOf(name), isEveryday),
    phrase([keysOf(company)], isEveryday),
    phrase([keysOf(line1), keysOf(line2)], isEveryday),
  ]);

  // Anyone may ask for this, and an order's scans can hold 200,000 words, most of them repeats.
  const keyFor = memoized(keyOf);
  const isSecret = memoized((word) => secrets.some(({ isOwn }) => isOwn({ key: keyFor(word) })));

  return (text) => {
    if (!text.match(WORD)?.some(isSecret)) return text;
    const words = wordsOf(text, keyFor);
    const hidden = new Set(
      secrets.flatMap((secret) =>
        words.some(secret.isOwn)
          ? runsOf(words, text, (word) => secret.isOwn(word) || secret.isAkin(word))
              .filter((run) => run.some(secret.isOwn) && secret.isMeant(run, text))
              .flat()
          : [],
      ),
    );
    return runsOf(words, text, (word) => hidden.has(word)).reduceRight(
      (rest, run) => rest.slice(0, run[0]!.start) + MASK + rest.slice(run.at(-1)!.end),
      text,
    );
  };
}

function person(parts: readonly string[], isEveryday: (word: Word) => boolean): Secret {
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
  return {
    // Carriers cut a long name short.
    isOwn: ({ key }) =>
      forms.has(key) || (key.length > 5 && parts.some((part) => part.startsWith(key))),
    isAkin: ({ key, written }) => initials.includes(key) && written !== written.toLowerCase(),
    isMeant(run, text) {
      const word = run[0]!;
      if (run.length > 1) return run.length >= parts.length || !run.every(isSmall);
      const before = text.slice(0, word.start);
      const isIntroduced = LEADS_TO_A_NAME.test(before.slice(-20));
      const isSigned = isIntroduced && SIGNED.test(before);
      const [, next] = /^[ -]?([\p{L}\p{M}]+)/u.exec(text.slice(word.end)) ?? [];
      const isLast = next === undefined || SMALL_KEYS.has(keyOf(next));
      if (isSmall(word) || word.written.length === 1) return isSigned && isLast;
      if (isEveryday(word)) return isSigned || (isIntroduced && isLast);
      // Where there are capitals, a name usually has one.
      return isIntroduced || !next || !/^\p{Ll}/u.test(word.written) || !/\p{Lu}/u.test(text);
    },
  };
}

/** A street or a company: two of its words together, or all that a line has. */
function phrase(lines: readonly string[][], isEveryday: (word: Word) => boolean): Secret {
  const keys = lines.flat();
  const isOwn: Secret['isOwn'] = ({ key }) => keys.includes(key);
  const isTelling = (key: string): boolean => !SMALL_KEYS.has(key) && !/^\d/.test(key);
  return {
    isOwn,
    isAkin: (word) =>
      !isSmall(word) &&
      keys.some((key) => abbreviates(word.key, key) || abbreviates(key, word.key)),
    isMeant(run) {
      const full = run.filter((word) => !isSmall(word));
      const found = full.filter((word) => isOwn(word) && isTelling(word.key)).map(({ key }) => key);
      const isLine = (line: string[]): boolean =>
        line.some(isTelling) && line.filter(isTelling).every((key) => found.includes(key));
      return found.length > 0 && !full.every(isEveryday) && (full.length > 1 || lines.some(isLine));
    },
  };
}

/** As "rd" does "road". */
function abbreviates(short: string, long: string): boolean {
  let at = 0;
  return (
    short[0] === long[0] && [...short].every((letter) => (at = long.indexOf(letter, at) + 1) > 0)
  );
}

function runsOf(words: readonly Word[], text: string, belongs: (word: Word) => boolean): Word[][] {
  const runs: Word[][] = [];
  for (const word of words.filter(belongs)) {
    const run = runs.at(-1);
    if (run && JOINT.test(text.slice(run.at(-1)!.end, word.start))) run.push(word);
    else runs.push([word]);
  }
  return runs;
}

function memoized<Result>(work: (word: string) => Result): (word: string) => Result {
  const known = new Map<string, Result>();
  return (word) => known.get(word) ?? known.set(word, work(word)).get(word)!;
}

function wordsOf(text: string, keyFor = keyOf): Word[] {
  return Array.from(text.matchAll(WORD), ({ 0: written, index: start }) => ({
    written,
    key: keyFor(written),
    start,
    end: start + written.length,
  }));
}

function keysOf(text: string | null): string[] {
  return wordsOf(text ?? '').map(({ key }) => key);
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
