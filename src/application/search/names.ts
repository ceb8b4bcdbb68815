import { fold, LETTERS, type Spellings, UNSPACED } from './folding';

/** The other way to write these in ASCII. For Cyrillic it is mostly that of passports. */
const SPELT_OUT: Spellings = Object.fromEntries(
  Object.entries({
    ...{ äÄ: 'ae', öÖ: 'oe', øØ: 'oe', üÜ: 'ue', åÅ: 'aa', đĐ: 'dj' },
    ...{ ёЁ: 'yo', йЙ: 'i', юЮ: 'iu', яЯ: 'ia' },
  }).flatMap(([letters, spelling]) => Array.from(letters, (letter) => [letter, spelling])),
);
/** What ASCII adds to a vowel in place of its dots or ring. The `ue` of Bauer or Enrique is no ü. */
const ADDED_VOWEL = /(?<=a)[ae]+|(?<=o)e+|(?<=(?<![aeq])u)e+/g;

const WORD = new RegExp(`[${UNSPACED}]+|(?:(?![${UNSPACED}])[${LETTERS}])+`, 'gu');
const IS_UNSPACED = new RegExp(`^[${UNSPACED}]`, 'u');
const HONORIFIC = /(?:様|さま|さん|殿|先生|女士|小姐|님|씨)\s*$/;
const TITLE =
  /^(?:mrs?|ms|miss|mx|dr|prof|herrn?|frau|mme|mlle|madame|monsieur|sra?|senora?|signora?|dhr|mevr)$/;

/** Each choice among so many words is a key, which makes up to 63. */
const MAX_COMBINED = 6;
const MAX_UNSPACED_LENGTH = 12;

/**
 * All that a name is found by: any of its words, and any several joined in their order. So a search
 * for two common words is one look-up, and never a comparison of two long lists.
 */
export function keysOfName(name: string): string[] {
  return spellingsOf(name).flatMap((words) => {
    const combined =
      words.length > MAX_COMBINED
        ? [...words.slice(0, 2), ...words.slice(2 - MAX_COMBINED)]
        : words;
    const choices = [words, ...words.map((word) => [word]), ...choicesAmong(combined)];
    return [...choices.map(keyOf), ...partsOfUnspaced(words)].filter((key) => !isInitial(key));
  });
}

/** The keys of the names that have all of these words, in whatever order. */
export function keysOfTypedName(text: string): string[] {
  return spellingsOf(text).flatMap((words) => {
    const untitled = words.filter((word, n) => !TITLE.test(word) || n === words.length - 1);
    const inFull = untitled.filter((word) => !isInitial(word));
    // With its initial dropped, "J. Smith" would find every Smith.
    const readings = [words, untitled, ...(inFull.length > 1 ? [inFull] : [])];
    return readings.flatMap(ordersOf).map(keyOf);
  });
}

function spellingsOf(name: string): string[][] {
  const spellings = new Set([fold(name), fold(name, SPELT_OUT)]);
  return Array.from(spellings, (folded) =>
    // O'Neil is one word, and no Neil.
    (folded.replace(/['`]/g, '').replace(HONORIFIC, '').match(WORD) ?? []).map(withoutAddedVowels),
  );
}

/** Mueller must find Muller, though neither has the ü. Xue is too short to be taken for Xu. */
function withoutAddedVowels(word: string): string {
  return word.length > 3 ? word.replace(ADDED_VOWEL, '') : word;
}

function keyOf(words: readonly string[]): string {
  return withoutAddedVowels(words.join(''));
}

function isInitial(word: string): boolean {
  return /^[a-z0-9]?$/.test(word);
}

function choicesAmong(words: readonly string[]): string[][] {
  return words.reduce<string[][]>(
    (choices, word) => [...choices, [word], ...choices.map((choice) => [...choice, word])],
    [],
  );
}

/** Every order of up to four words. Of more, those that move the end to the front, as a surname is. */
function ordersOf(words: readonly string[]): (readonly string[])[] {
  if (words.length < 2 || words.length > 2 * MAX_COMBINED) return [words];
  if (words.length > 4) return words.map((_, n) => [...words.slice(n), ...words.slice(0, n)]);
  return words.flatMap((word, n) => ordersOf(words.toSpliced(n, 1)).map((rest) => [word, ...rest]));
}

/** Nothing says where the surname ends in 山田太郎. Only a short name has a part of one character. */
function partsOfUnspaced(words: readonly string[]): string[] {
  const [only, ...others] = words.filter((word) => IS_UNSPACED.test(word));
  if (!only || others.length > 0) return [];
  const characters = [...only];
  const { length } = characters;
  const parts = length <= 3 ? characters.slice(0, length === 2 ? 2 : 1) : [];
  for (let size = 2; size < Math.min(length, MAX_UNSPACED_LENGTH); size++) {
    parts.push(characters.slice(0, size).join(''), characters.slice(-size).join(''));
  }
  return parts;
}
