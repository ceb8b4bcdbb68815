import type { TimeZone } from '../../../application/time-zone';
import { MAX_ITEMS } from '../../../domain/order/items/item';
import type { OrderState } from '../../../domain/order/order-state';
import type { Currency } from '../../../domain/values/currency';
import { MAX_QUANTITY } from '../../../domain/values/quantity';
import { inField, InvalidValue, wholeNumber } from '../../../kernel';
import { MAX_INTEGER } from '../../input/parameters';
import { type FieldError, Problem } from '../../problem';
import { type Action, parseBody } from './action';
import type { Field } from './fields';
import { AmbiguousAmount, type Reading, readAmount } from './typed-amount';

/** The names of what a form carries beside its fields. */
export const CARRIED = {
  version: 'version',
  /** What the order looked like: see `digestsOf`. */
  seen: 'seen',
  confirmed: 'confirmed',
  /** What a field that edits began with. */
  was: (name: string) => `was.${name}`,
  /** The answer about an ambiguous amount. */
  meant: (name: string) => `meant.${name}`,
};

/** A page may have to carry every one of them on. */
const MAX_ENTRIES = MAX_ITEMS + 200;

export interface Mistake extends FieldError {
  readonly readings?: readonly Reading[];
}

/** Browsers send every line end as CRLF. */
function withPlainLineEnds(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** A form as it was posted. */
export class SentForm {
  readonly entries: ReadonlyMap<string, string>;
  /** The order's, when the form was opened. */
  readonly version: number;

  constructor(body: URLSearchParams) {
    if (body.size > MAX_ENTRIES) throw new InvalidValue('has too many fields', 'The form');
    this.entries = new Map(Array.from(body, ([name, value]) => [name, withPlainLineEnds(value)]));
    const version = this.entries.get(CARRIED.version);
    this.version = inField(CARRIED.version, () => wholeNumber(0, MAX_INTEGER)(version));
  }

  get isConfirmed(): boolean {
    return this.entries.has(CARRIED.confirmed);
  }

  /** What was asked for, which is the same when the form is sent again. */
  get request(): unknown {
    return [...this.entries].filter(
      ([name]) => name !== CARRIED.seen && !name.startsWith(CARRIED.was('')),
    );
  }

  /** A field that was left alone has what the order has now, so it undoes no colleague's change. */
  valueOf({ name, stored }: Field): string {
    const typed = this.entries.get(name);
    const isLeftAlone = typed === undefined || typed === this.entries.get(CARRIED.was(name));
    return isLeftAlone ? (stored ?? '') : typed;
  }

  /** Whether the order now has a third value: neither what the field began with, nor what was typed. */
  clashesAt(field: Field): boolean {
    const was = this.entries.get(CARRIED.was(field.name));
    const mine = withPlainLineEnds(this.valueOf(field));
    return was !== undefined && ![was, mine].includes(withPlainLineEnds(field.stored ?? ''));
  }

  /** The action's body, as the API would have parsed it. Refuses it with every mistake named. */
  toBody(action: Action, order: OrderState, entryId: string, zone: TimeZone): object {
    const mistakes: Mistake[] = [];
    const read = (field: Field): unknown => {
      try {
        return this.#read(field, order.currency, zone);
      } catch (error) {
        if (!(error instanceof InvalidValue)) throw error;
        const readings = error instanceof AmbiguousAmount ? error.readings : undefined;
        mistakes.push({ field: field.name, message: error.message, readings });
        return '';
      }
    };
    const input: Record<string, unknown> = {};
    for (const part of action.fields?.(order, entryId) ?? []) {
      input[part.name] =
        'members' in part
          ? part.members.flatMap((member) => {
              const value = read(member);
              return value === '' ? [] : [member.toEntry(value)];
            })
          : read(part);
    }
    try {
      const body = parseBody(action, input);
      if (mistakes.length === 0) return body;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      const named = new Set(mistakes.map(({ field }) => field));
      mistakes.push(...(error.extra.errors ?? []).filter(({ field }) => !named.has(field)));
    }
    throw Problem.invalid(...mistakes);
  }

  /** Turns what people type into what the API takes. Its own checks come after. */
  #read(field: Field, currency: Currency, zone: TimeZone): unknown {
    const text = this.valueOf(field).trim();
    // An amount that the form filled in is in the API's format already, so it is not ambiguous.
    if (!text || (field.type === 'amount' && text === field.stored)) return text;
    if (field.choices?.every(([value]) => value !== text)) {
      throw new InvalidValue('must be one of those on offer');
    }
    switch (field.type) {
      case 'amount':
        return readAmount(text, currency, this.entries.get(CARRIED.meant(field.name)));
      case 'quantity':
        return readQuantity(text, field.most);
      case 'checkbox':
        return true;
      case 'time':
        return readTime(text, zone);
      default:
        return text;
    }
  }
}

/** Where there is a field for each item, 0 leaves one out. */
function readQuantity(text: string, most: number | undefined): number | '' {
  const least = most === undefined ? 1 : 0;
  return wholeNumber(least, most ?? MAX_QUANTITY)(text.normalize('NFKC')) || '';
}

function readTime(text: string, zone: TimeZone): string {
  const [, date, clock] = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)$/.exec(text) ?? [];
  if (!date) throw new InvalidValue('must be a date and a time, such as 2026-01-05 09:30');
  const instant = zone.instantOf(`${date}T${clock}`);
  if (!instant) throw new InvalidValue("is not a time that the shop's clocks show");
  return instant;
}
