import { hash } from 'node:crypto';

/**
 * Gives the function from a name to its UUID of version 5 in this namespace. The `uuid` package
 * makes a hash object each time, which took a twentieth of a request that creates an aggregate.
 */
export function nameBasedIds(namespace: string): (name: string) => string {
  const prefix = Buffer.from(namespace.replaceAll('-', ''), 'hex');
  return (name) => {
    const hex = hash('sha1', Buffer.concat([prefix, Buffer.from(name)]));
    const variant = (8 | (parseInt(hex.charAt(16), 16) & 3)).toString(16);
    const middle = `${hex.slice(8, 12)}-5${hex.slice(13, 16)}-${variant}${hex.slice(17, 20)}`;
    // Joined, the text is flat, and cheap to hash and compare.
    return [hex.slice(0, 8), middle, hex.slice(20, 32)].join('-');
  };
}
