import anyAscii from 'any-ascii';

// What is folded here is stored. So characters are chosen by number, and never by a Unicode property
// or by letter case, which change with Node's version.

/* eslint-disable no-misleading-character-class -- these are ranges of code points */

/** Chinese, Japanese and Korean, which need no space between names. */
export const UNSPACED =
  '\\u3005-\\u3007\\u3041-\\u3096\\u309d\\u309e\\u3400-\\u4dbf\\u4e00-\\u9fff\\uac00-\\ud7a3\\u{20000}-\\u{3ffff}';
/** Scripts whose different names would look alike in Latin letters: also Hebrew to Myanmar, Ethiopic and Khmer. */
const KEPT = `${UNSPACED}\\u05d0-\\u05f2\\u0620-\\u063f\\u0641-\\u064a\\u066e-\\u06d3\\u06d5-\\u0963\\u0966-\\u109f\\u1200-\\u135f\\u1780-\\u17ff`;

/** For a character class: all that a folded text has in the way of letters and digits. */
export const LETTERS = `a-z0-9${KEPT}`;

const IS_ASCII = /^[ -~]*$/;
const IS_KEPT = new RegExp(`[${KEPT}]`, 'u');
const NO_LETTER = new RegExp(`[^${LETTERS}]`, 'gu');
const INVISIBLE = /[\u00ad\u034f\u061c\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]/g;
/** Blocks that were complete long ago. Unicode never changes how their characters are normalised. */
const SETTLED =
  /[A-Za-z\u00c0-\u052f\u0591-\u06ff\u0900-\u0bff\u0e01-\u0e5b\u1100-\u11ff\u1e00-\u1fbc\u1fc2-\u1ffc\u3041-\u30ff\uac00-\ud7a3\uf900-\ufad9\ufb1d-\ufbb1\ufe70-\ufefc\uff66-\uff9f]+/g;
/** Accents, the optional vowels of Hebrew and Arabic, and the strokes that lengthen a letter. */
const MARKS =
  /[\u0300-\u036f\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4-\u05c7\u0640\u064b-\u065f\u0670\u06d6-\u06ed\u30fc]/g;
const GREEK = /[\u0386-\u03ce]+/g;

export type Spellings = Readonly<Partial<Record<string, string>>>;

const ALWAYS: Spellings = {
  ...{ أ: 'ا', إ: 'ا', آ: 'ا', ٱ: 'ا', ة: 'ه', ؤ: 'و', ئ: 'ي', ى: 'ي', ی: 'ي', ک: 'ك' },
  ...{ '®': ' ', '©': ' ', '™': ' ', '〒': ' ', '№': '#', '・': ' ' },
};

/** A text in small letters with no accents, and in ASCII except for the scripts that are kept. */
export function fold(text: string, spellings: Spellings = {}): string {
  if (IS_ASCII.test(text)) return text.toLowerCase();
  return text
    .replace(INVISIBLE, '')
    .replace(SETTLED, (run) => run.normalize('NFKC'))
    .replace(MARKS, '')
    .replace(GREEK, fromGreek)
    .replace(/[^ -~]/gu, (one) => spellings[one] ?? ALWAYS[one] ?? foldCharacter(one))
    .replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
}

/** The letters and digits of a folded text. */
export function compact(folded: string): string {
  return folded.replace(NO_LETTER, '');
}

function foldCharacter(character: string): string {
  const code = character.codePointAt(0)!;
  if (code < 0xa0) return ' ';
  const isKatakana = code >= 0x30a1 && code <= 0x30f6;
  if (isKatakana) return String.fromCodePoint(code - 0x60);
  const ascii = anyAscii(character);
  if (IS_KEPT.test(character)) return /^\d$/.test(ascii) ? ascii : character;
  const isEmoji = /^:.+:$/.test(ascii);
  return isEmoji ? ' ' : ascii;
}

/** Some pairs of letters are written as they sound, as in a Greek passport. */
function fromGreek(letters: string): string {
  return anyAscii(letters)
    .toLowerCase()
    .replaceAll('oy', 'ou')
    .replace(/([ae])y(?=[cfkpstx]|$)/g, '$1f')
    .replace(/([ae])y/g, '$1v')
    .replaceAll('gg', 'ng');
}
