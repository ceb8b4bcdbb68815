import { InvalidValue } from 'ordertrail/kernel';
import isPostalCode, { locales, type PostalCodeLocale } from 'validator/lib/isPostalCode';
import type { DetailsPatch } from '../../../domain/order/details';
import { type AddressInput, parseCountry } from '../../../domain/values/address';
import { parseEmail } from '../../../domain/values/email';
import { parseMetadata } from '../../../domain/values/metadata';
import {
  MAX_LONG_TEXT_LENGTH,
  parseLongText,
  parseText,
  type Text,
} from '../../../domain/values/text';
import { type Row, withoutApostrophe } from './row';

export function contactOf(head: Row): DetailsPatch {
  // This column always has the international form, whose plus a spreadsheet drops.
  const phone = head.optional('Phone', (text) => phoneOf(text.replace(/^'?(?=\d+$)/, '+')));
  return {
    email: head.text('Email', parseEmail) ?? null,
    phone: phone ?? null,
    ...head.optional('Notes', noteOf),
  };
}

export function addressOf(head: Row, kind: 'Shipping' | 'Billing'): AddressInput {
  const country = head.optional(`${kind} Country`, parseCountry);
  return {
    name: head.text(`${kind} Name`),
    company: head.text(`${kind} Company`),
    line1: head.text(`${kind} Address1`),
    line2: head.text(`${kind} Address2`),
    city: head.text(`${kind} City`),
    region: head.text(`${kind} Province`),
    postcode: head.optional(`${kind} Zip`, (text) => postcodeOf(text, country)),
    country,
    phone: head.optional(`${kind} Phone`, phoneOf),
  };
}

function phoneOf(text: string): Text {
  if (!/^-\d{1,5}$/.test(text)) return parseText(withoutApostrophe(text));
  throw new InvalidValue(`is ${text}, as a spreadsheet has taken the number for a subtraction`);
}

/** A spreadsheet takes a postcode of digits for a number, and drops the zeros in front. */
function postcodeOf(text: string, country = ''): Text {
  if (!/^\d{3,}$/.test(text) || !locales.includes(country as PostalCodeLocale))
    return parseText(withoutApostrophe(text));
  const isValid = (code: string): boolean => isPostalCode(code, country as PostalCodeLocale);
  return parseText([text, `0${text}`, `00${text}`].find(isValid) ?? text);
}

/** Shopify's notes can be longer than ours, so the rest goes into the metadata. */
function noteOf(cell: string): DetailsPatch {
  const parts = [''];
  for (const character of cell.replace(/\r\n?/g, '\n')) {
    if (parts.at(-1)!.length + character.length > MAX_LONG_TEXT_LENGTH) parts.push('');
    parts[parts.length - 1] += character;
  }
  const [note, ...rest] = parts;
  const pairs = rest.map((part, n) => [`note, part ${n + 2}`, part]);
  return {
    note: parseLongText(note),
    ...(rest[0] && { metadata: parseMetadata(Object.fromEntries(pairs)) }),
  };
}
