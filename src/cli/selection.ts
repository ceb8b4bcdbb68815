import { InvalidValue } from 'ordertrail/kernel';
import { parseEmail } from '../domain/values/email';
import type { Parser } from '../domain/values/fields';
import { parseTimeBound } from '../domain/values/instant';
import { parseText } from '../domain/values/text';
import type { OrderSelection } from '../infrastructure/orders/order-selection';
import { type Invocation, Misuse } from './command';

/** The orders that the options name, for `erase` and `export` alike. */
export function selectionOf(options: Invocation['options']): OrderSelection | undefined {
  const selection = {
    customerId: readOption(options, 'customer', parseText),
    email: readOption(options, 'email', parseEmail),
    before: readOption(options, 'before', parseTimeBound),
  };
  // Or `--customer --dry-run` would take the one for the other's value.
  if (selection.customerId?.startsWith('--')) throw new Misuse('--customer needs an id.');
  return Object.values(selection).some(Boolean) ? selection : undefined;
}

export function whyNoneMatches({ email }: OrderSelection): string {
  const [option, what] = email ? ['email', 'address'] : ['customer', 'customer id'];
  return (
    `No order matches. --${option} goes by an order's present ${what}, not by one that it had ` +
    'before, and an erased order has none.'
  );
}

export function readOption<Value>(
  options: Invocation['options'],
  name: string,
  parse: Parser<Value>,
): Value | undefined {
  try {
    return options[name] === undefined ? undefined : parse(options[name]);
  } catch (error) {
    throw error instanceof InvalidValue ? new Misuse(`--${name} ${error.message}.`) : error;
  }
}
