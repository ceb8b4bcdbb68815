import { Details } from '../../domain/order/details';
import { Address } from '../../domain/values/address';
import type { Metadata } from '../../domain/values/metadata';
import { type Html, html } from '../../http/pages/html';
import { fieldWords } from '../words';
import { excerpt, fieldChange, joined, MAX_NAMED, sentence, someOf } from './phrases';

const ADDRESS_WORDS: Partial<Record<keyof Address, string>> = {
  line1: 'street',
  line2: 'second line',
};

export function detailWords(changes: Partial<Details>, was: Details): Html {
  const fields = Details.keyof().options.filter((field) => field in changes);
  const clauses = fields.map((field) =>
    field === 'metadata'
      ? metadataWords(was.metadata, changes.metadata ?? [])
      : fieldChange(fieldWords(field), was[field], changes[field]),
  );
  return sentence(joined(clauses));
}

function metadataWords(before: Metadata, after: Metadata): Html {
  const [was, now] = [new Map(before), new Map(after)];
  const clauses = [...new Set([...now.keys(), ...was.keys()])].flatMap((key) => {
    const [old, value] = [was, now].map((pairs) => pairs.has(key) && (pairs.get(key) || '(blank)'));
    if (old === value) return [];
    return fieldChange(html`metadata “${excerpt(key)}”`, old || null, value || null);
  });
  return clauses[0] ? someOf(clauses, 'change') : html`changed the metadata`;
}

/** A correction names its fields, and a move the new place. An erased address has neither. */
export function addressWords(kind: string, was: Address | null, now: Address | null): Html {
  if (!now) return html`Set the ${kind} address`;
  const fields = Address.keyof().options.filter((field) => was?.[field] !== now[field]);
  if (was && fields.length <= MAX_NAMED) {
    const clauses = fields.map((field) =>
      fieldChange(ADDRESS_WORDS[field] ?? fieldWords(field), was[field], now[field]),
    );
    // A release that raised an event for an unchanged address may have stored one.
    if (!clauses[0]) return html`Set the same ${kind} address again`;
    return html`In the ${kind} address, ${joined(clauses)}`;
  }
  const place = [now.name ?? now.company, now.line1, now.city].filter(Boolean).join(', ');
  return html`${was ? 'Changed' : 'Set'} the ${kind} address to ${excerpt(place)}`;
}
