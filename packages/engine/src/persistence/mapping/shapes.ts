import { z } from 'zod';
import type { EventShapes } from '../../kernel/event';
import { cannotBeStored } from './plain-data';

const NOT_JSON =
  /^(bigint|custom|date|file|function|map|nan|promise|set|symbol|transform|undefined|void)$/;

/** Turns an event's data into what is stored. Only a shape with a codec changes anything. */
export type ToStored = (eventType: string, data: object) => object;

/** Refuses a shape that JSON cannot hold. Gives nothing if no shape has a codec. */
export function encoderOf(aggregate: string, events: EventShapes): ToStored | undefined {
  const withCodecs = new Map(
    Object.entries(events).filter(([type, shape]) => hasCodecs(`${type} of ${aggregate}`, shape)),
  );
  if (withCodecs.size === 0) return undefined;
  return (type, data) => {
    const result = withCodecs.get(type)?.safeEncode(data as Record<string, unknown>);
    const issue = result?.error?.issues[0];
    if (issue) throw cannotBeStored(type, issue.message, issue.path);
    return result?.data ?? data;
  };
}

function hasCodecs(event: string, shape: z.ZodObject): boolean {
  const codecs: string[] = [];
  // What a codec is given must be JSON. What it gives can be anything.
  for (const io of ['input', 'output'] as const) {
    z.toJSONSchema(shape, {
      ...{ io, unrepresentable: 'any' },
      override: ({
        zodSchema: {
          _zod: { def },
        },
        path,
      }) => {
        const place = `${path.join('/')}/`;
        if ('reverseTransform' in def) codecs.push(place);
        if (
          !NOT_JSON.test(def.type) ||
          (io === 'output' && codecs.some((codec) => place.startsWith(codec)))
        )
          return;
        const field = Array.from(
          place.matchAll(/(?:^|\/)properties\/([^/]*)/g),
          ([, name]) => name,
        ).join('.');
        throw new Error(
          `${event} cannot be stored: its field ${field} is a ${def.type}, which JSON cannot hold. Use z.codec() to store it as a text or a number.`,
        );
      },
    });
  }
  return codecs.length > 0;
}
