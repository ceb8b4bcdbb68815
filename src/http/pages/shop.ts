/** Whose pages these are. */
export abstract class Shop {
  abstract readonly name: string | undefined;
  abstract readonly url: string | undefined;
  /** An IANA name. */
  abstract readonly timeZone: string;
}

declare module 'fastify' {
  interface FastifyInstance {
    shop: Shop;
  }
}
