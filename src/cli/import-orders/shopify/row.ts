import { InvalidValue } from 'ordertrail/kernel';
import type { Currency } from '../../../domain/values/currency';
import type { Parser } from '../../../domain/values/fields';
import { type Instant, parsePastInstant } from '../../../domain/values/instant';
import { minorUnitsOf, parseDecimal } from '../../../domain/values/money';
import { parseText, type Text } from '../../../domain/values/text';
import { AmbiguousAmount, readAmount } from '../../../domain/values/typed-amount';
import { Refusal } from '../file-order';
import type { Column } from './columns';

const EXPORT_AGAIN = 'Import the file as Shopify exported it';
/** What a spreadsheet makes of a long number, and of a text that it takes for a formula. */
const SPOILT = /^(\d([.,]\d+)?E\+\d\d|#(NAME\?|VALUE!|REF!|ERROR!|DIV\/0!))$/;

/** One row of the file. Each of its readers refuses a cell by its line and its column. */
export class Row {
  constructor(
    readonly line: number,
    readonly cells: readonly string[],
    private readonly places: ReadonlyMap<Column, number>,
  ) {}

  /** Blank if the file lacks the column. */
  cell(column: Column): string {
    return this.cells[this.places.get(column) ?? -1]?.trim() ?? '';
  }

  refusal(column: Column, fault: string): Refusal {
    return new Refusal({ line: this.line, column }, `${column} ${fault}.`);
  }

  required<Value>(column: Column, parse: (text: string) => Value): Value {
    const text = this.cell(column);
    if (!text) throw this.refusal(column, 'is blank');
    if (SPOILT.test(text))
      throw this.refusal(column, `is ${text}, as a spreadsheet has rewritten it. ${EXPORT_AGAIN}`);
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof InvalidValue ? this.refusal(column, error.message) : error;
    }
  }

  optional<Value>(column: Column, parse: (text: string) => Value): Value | undefined {
    return this.cell(column) ? this.required(column, parse) : undefined;
  }

  text(column: Column, parse: Parser<Text> = parseText): Text | undefined {
    return this.optional(column, parse);
  }

  time(column: Column): Instant | undefined {
    return this.optional(column, parseTime);
  }

  /** In minor units. A blank is zero. */
  amount(column: Column, currency: Currency): number {
    return this.optional(column, (text) => parseAmount(text, currency)) ?? 0;
  }
}

export function parseTime(text: string): Instant {
  if (/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d\S* ?(Z|[-+][\d:]+)$/.test(text))
    return parsePastInstant(text);
  const fault = /^\d{1,2}[-/.]\d{1,2}[-/.]\d{2,4}/.test(text)
    ? 'is ambiguous, as a spreadsheet can put either the day or the month first'
    : 'is not a time with its time zone';
  throw new InvalidValue(`${fault}. Shopify writes 2025-05-22 23:58:04 -0700. ${EXPORT_AGAIN}`);
}

export function parseAmount(text: string, currency: Currency): number {
  // Shopify's own form, which is never ambiguous: it does not mark thousands.
  const isPlain =
    /^\d+(\.\d\d?)?$/.test(text) || (currency.decimals > 2 && /^\d+\.\d+$/.test(text));
  try {
    return minorUnitsOf(parseDecimal(isPlain ? text : readAmount(text, currency)), currency, '');
  } catch (error) {
    if (!(error instanceof AmbiguousAmount)) throw error;
    throw new InvalidValue(`is ambiguous, as ${text} could mark thousands or decimals`);
  }
}

/** Shopify puts one before digits and signs, so that a spreadsheet takes them for text. */
export function withoutApostrophe(text: string): string {
  return text.replace(/^'(?=[\d+(=@-])/, '');
}
