import { fold } from '../application/search/folding';
import { phonesIn } from '../application/search/phones';
import { MASK } from './masking';

/** Digits with no more than a phone number's punctuation between them. */
const NUMBER = /(?:\+ ?)?\(?\d+(?:[\s()./\p{Dash}]{1,3}\d+)*/gu;
/** So many digits at its end tell a number, with or without its country's and its area's code. */
const TELLING_DIGITS = 7;

/** Gives a function that takes this e-mail address and these phone numbers out of a carrier's text. */
export function maskingContacts(
  email: string | null,
  phones: readonly (string | null)[],
): (text: string) => string {
  const address = email && new RegExp(email.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'), 'giu');
  const endings = new Set(
    phones
      .flatMap((field) => phonesIn(fold(field ?? '')))
      .map(({ national }) => national.slice(-TELLING_DIGITS)),
  );
  // The number may run on into another, such as a time of day.
  const holdsAPhone = (number: string): boolean => {
    let last = '';
    return number.split(/\D+/).some((group) => {
      last = (last + group).slice(-TELLING_DIGITS);
      return endings.has(last) || endings.has(last.slice(1 - TELLING_DIGITS));
    });
  };
  return (text) =>
    (address ? text.replace(address, MASK) : text).replace(NUMBER, (number) =>
      holdsAPhone(number) ? MASK : number,
    );
}
