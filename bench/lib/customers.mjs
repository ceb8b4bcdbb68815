// Made-up customers, of whom the nth is always the same.
import { createHash } from 'node:crypto';

const SYLLABLES = 'ba de fi go ku la me ni po ru sa te vi wo zu bra kle sti mon tar'.split(' ');
const word = (n, length) =>
  Array.from({ length }, (_, at) => SYLLABLES[Math.floor(n / 20 ** at) % 20]).join('');

/** One in 20 is a Müller and one in 10 an Anna. As many are called Smith, but none Anna Smith. */
export function customer(n) {
  const random = createHash('md5').update(String(n)).digest();
  const [a, b, c] = [0, 4, 8].map((at) => random.readUInt32LE(at));
  const surname = ['Müller', 'Smith'][a % 20] ?? word(a >>> 5, 4);
  const given = b % 10 === 0 && surname !== 'Smith' ? 'Anna' : word(b >>> 4, 2);
  return {
    name: `${given} ${surname}`,
    customerId: `C-${c}`,
    reference: `#${1000 + n}`,
    email: `${word(c, 3)}${n}@example.com`,
    phone: `+49 30 ${a}`,
    postcode: String(10_000 + (c % 90_000)),
  };
}
