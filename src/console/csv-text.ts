/** What begins a formula, in its full-width form too. */
const SIGN = '[=+\\-@＝＋－＠]';
const FORMULA = new RegExp(`^[\\s\\p{Cf}]*${SIGN}|^[\\t\\r\\n']`, 'u');
/** Where cells end at semicolons or tabs, a spreadsheet cuts the text there, quoted or not. */
const INNER_FORMULA = new RegExp(`(?<=[;\\t\\r\\n])(?=[ "]*${SIGN})`, 'gu');

const SAFE_NUMBER = /^[1-9]\d{0,10}$/;
const MONTH = /(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*/i;
/** Such as 00417, 12E3, 3/4 and, once the month is taken out, MAR-26. */
const NUMBER_OR_DATE = /^(?=.*\p{Nd})[\p{Nd}\p{Sc}\s.,:/%()e+-]+$/iu;

/** Excel holds 32,767 characters in a cell. */
const MAX_LENGTH = 32_000;

/** Puts an apostrophe before text that a spreadsheet would run, or turn into something else. */
export function csvText(value: string | null | undefined): string {
  if (!value) return '';
  const isMisread = !SAFE_NUMBER.test(value) && NUMBER_OR_DATE.test(value.replace(MONTH, ''));
  const cell = (FORMULA.test(value) || isMisread ? "'" : '') + value.replace(INNER_FORMULA, "'");
  return cell.length > MAX_LENGTH ? `${cell.slice(0, MAX_LENGTH).toWellFormed()}…` : cell;
}

/** The form that every spreadsheet reads as a time. */
export function csvTime(instant = ''): string {
  return instant.slice(0, 19).replace('T', ' ');
}
