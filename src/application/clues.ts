import { InvalidValue } from '../kernel';
import { asGenerated, orderIdFor, parseTypedNumber } from '../domain/order/tracking-number';
import { parseEmail } from '../domain/values/email';
import { parseText } from '../domain/values/text';
import { parseUuid } from '../domain/values/uuid';
import type { Clue } from './ports/order-ports';

/** All that one text could be, as it is read out on the phone or pasted from a message. */
export function cluesIn(text: string): Clue[] {
  const numbers = readable(parseTypedNumber, [text]).flatMap((n) => [n, asGenerated(n) ?? n]);
  const references = [text, text.startsWith('#') ? text.slice(1) : `#${text}`];
  const asPrinted = text.replace(/\s/g, '').toUpperCase();
  return [
    ...clues('id', [...readable(parseUuid, [text]), ...numbers.map(orderIdFor)]),
    ...clues('reference', readable(parseText, references)),
    ...clues('email', readable(parseEmail, [text])),
    ...clues('customerId', readable(parseText, [text])),
    ...clues('carrierTrackingNumber', readable(parseText, [text, asPrinted])),
  ];
}

function clues(field: Clue['field'], values: readonly string[]): Clue[] {
  return Array.from(new Set(values), (value) => ({ field, value }));
}

function readable<Value>(parse: (text: string) => Value, texts: readonly string[]): Value[] {
  return texts.flatMap((text) => {
    try {
      return [parse(text)];
    } catch (error) {
      if (error instanceof InvalidValue) return [];
      throw error;
    }
  });
}
