import { inField, InvalidValue, wholeNumber } from 'ordertrail/kernel';
import type { TimeZone } from '../../application/time-zone';
import { MAX_ITEMS } from '../../domain/order/items/item';
import type { OrderState } from '../../domain/order/order-state';
import { MAX_QUANTITY } from '../../domain/values/quantity';
import { MAX_INTEGER } from '../../api/input/parameters';
import { type FieldError, Problem } from '../../http/problem';
import { type Action, parseBody } from './action';
import type { Field } from './fields';
import { parseFormId } from './form-id';
import { AmbiguousAmount, type Reading, readAmount } from '../../domain/values/typed-amount';
import { readTime } from './typed-time';

/** The names of what a form carries beside its fields. */
export const CARRIED = {
  version: 'version',
  /** Which form it is: see `newFormId`. Unlike the version, it stays when the form comes back. */
  id: 'form',
  /** Who it was shown to. The store knows a saved form only under the name that sent it. */
  caller: 'caller',
  /** What the order looked like: see `digestsOf`. */
  seen: 'seen',
  confirmed: 'confirmed',
  /** The answer to a question was to go back to the fields. */
  revised: 'revised',
  /** What a field that edits began with. */
  was: (name: string) => `was.${name}`,
  /** The answer about an ambiguous amount. */
  meant: (name: string) => `meant.${name}`,
};

/** A page may have to carry every one of them on. */
const MAX_ENTRIES = MAX_ITEMS + 200;

/** These say how a form was sent, and not what it asks for. */
const CIRCUMSTANCES = [
  CARRIED.version,
  CARRIED.id,
  CARRIED.caller,
  CARRIED.seen,
  CARRIED.confirmed,
  CARRIED.revised,
];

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
  /** The order's, when the form was last shown. */
  readonly version: number;
  readonly id: string;

  constructor(body: URLSearchParams) {
    if (body.size > MAX_ENTRIES) throw new InvalidValue('has too many fields', 'The form');
    this.entries = new Map(Array.from(body, ([name, value]) => [name, withPlainLineEnds(value)]));
    const version = this.entries.get(CARRIED.version);
    this.version = inField(CARRIED.version, () => wholeNumber(0, MAX_INTEGER)(version));
    this.id = inField(CARRIED.id, () =>
      parseFormId(this.entries.get(CARRIED.id) ?? String(this.version)),
    );
  }

  get isConfirmed(): boolean {
    return this.entries.has(CARRIED.confirmed);
  }

  /** What was asked for, which is the same at each step of a form, and when it is sent again. */
  requestTo({ isPatch }: Action): Record<string, string> {
    const isAsked = ([name, value]: [string, string]): boolean =>
      !CIRCUMSTANCES.includes(name) &&
      !name.startsWith(CARRIED.was('')) &&
      (isPatch ? !this.#isLeftAlone(name) : value !== '');
    return Object.fromEntries([...this.entries].filter(isAsked));
  }

  /**
   * A value that was left alone is what the order has now, so it undoes no colleague's change. One
   * that takes several fields is never mixed with the colleague's: it is all theirs, or all as typed.
   */
  valueOf({ name, stored, whole = [name] }: Field): string {
    const [typed, now] = [this.entries.get(name), stored ?? ''];
    if (typed === undefined || whole.every((one) => this.#isLeftAlone(one))) return now;
    return typed === withPlainLineEnds(now) ? now : typed;
  }

  #isLeftAlone(name: string): boolean {
    const typed = this.entries.get(name);
    return typed === undefined || typed === this.entries.get(CARRIED.was(name));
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
        return this.#read(field, order, zone);
      } catch (error) {
        if (!(error instanceof InvalidValue)) throw error;
        const readings = error instanceof AmbiguousAmount ? error.readings : undefined;
        mistakes.push({ field: field.name, message: error.message, readings });
        return '';
      }
    };
    const input: Record<string, unknown> = {};
    for (const part of action.fields?.(order, entryId, zone) ?? []) {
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
  #read(field: Field, { currency, createdAt }: OrderState, zone: TimeZone): unknown {
    const text = this.valueOf(field).trim();
    // A time that is left as it was keeps its seconds, and is no mistake however early it is.
    if (field.type === 'time' && (!text || text === field.stored)) return undefined;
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
        return readTime(text, zone, createdAt);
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
