import { hash } from 'node:crypto';
import { z } from 'zod';
import { OperatorError } from '../../kernel/errors';

// docs/moving.md describes this format. A change to what its lines mean needs a new version.

export const HEADER = { format: 'ordertrail', version: 1 } as const;

/** An aggregate's events go on in a further line once they have reached this size. */
export const LINE_BYTES = 4 * 1024 * 1024;
/** A replacement over more text than this can fill the heap with its matches. */
const ESCAPED_AT_ONCE = 65_536;

const time = z.iso.datetime({ precision: 3 });
const data = z.custom<object>((value) => typeof value === 'object' && value !== null);
const digest = z.string().regex(/^[\w-]{1,64}$/);
const version = z.int32().nonnegative();
const receipt = z.object({ key: digest, fingerprint: digest });
const keptKey = receipt.extend({ at: time });

const storedEvent = z.object({
  id: z.guid(),
  type: z.string(),
  schemaVersion: version,
  version,
  occurredAt: time,
  data,
  metadata: z.looseObject({
    caller: z.string().nullable(),
    requestId: z.string().nullable(),
    receipt: receipt.optional(),
    receipts: z.array(keptKey).optional(),
  }),
});

export const ExportedAggregate = z.object({
  kind: z.string(),
  id: z.guid(),
  version,
  updatedAt: time,
  /** Of `state`, which has the shape of the aggregate's import event. */
  schemaVersion: version,
  state: data,
  events: z.array(storedEvent),
  keys: z.array(keptKey),
});
export type ExportedAggregate = z.infer<typeof ExportedAggregate>;

/** Events that come before those of the aggregate's own line, which follows. */
export const EarlierEvents = z.object({
  kind: z.string(),
  id: z.guid(),
  earlierEvents: z.array(storedEvent),
});
export type EarlierEvents = z.infer<typeof EarlierEvents>;

/** Each line's check covers the line and the check before it, so a lost or moved line shows too. */
export class Checks {
  last = '';

  /** In ASCII alone, which passes through any shell's code page unharmed. */
  seal(content: object): string {
    const open = JSON.stringify(content);
    this.last = this.#after(open);
    const json = `${open.slice(0, -1)},"check":"${this.last}"}`;
    let line = '';
    for (let at = 0; at < json.length; at += ESCAPED_AT_ONCE) {
      line += json
        .slice(at, at + ESCAPED_AT_ONCE)
        .replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    }
    return line;
  }

  open(text: string, line: number): Record<string, unknown> {
    if (this.last === '' && text.includes('\0')) {
      throw badLine(line, 'has zero bytes; the file may be UTF-16 with no byte-order mark');
    }
    let parsed: unknown;
    try {
      parsed = JSON.parse(text);
    } catch {
      throw badLine(line, 'is not whole JSON: the file is cut short or damaged there');
    }
    const { check, ...content } = (parsed ?? {}) as Record<string, unknown>;
    if (this.last === '') requireHeader(content, line);
    // A line that is as it was written, and has no escapes, need not be written again.
    const end = `,"check":"${String(check)}"}`;
    const asWritten = text.endsWith(end) ? this.#after(`${text.slice(0, -end.length)}}`) : null;
    this.last = asWritten && asWritten === check ? asWritten : this.#after(JSON.stringify(content));
    if (check !== this.last) {
      const cause = text.includes('\uFFFD')
        ? 'it may be in a legacy code page, such as Windows-1252'
        : 'it has been changed, or a line before it is missing';
      throw badLine(line, `fails its check: ${cause}`);
    }
    return content;
  }

  #after(json: string): string {
    return hash('sha256', this.last + json).slice(0, 16);
  }
}

function requireHeader({ format, version }: Record<string, unknown>, line: number): void {
  if (format !== HEADER.format) throw badLine(line, 'is not the beginning of an Ordertrail export');
  if (version !== HEADER.version)
    throw badLine(line, 'names a version of the format that needs a newer release');
}

export function badLine(line: number, fault: string): OperatorError {
  return new OperatorError(`Line ${line} ${fault}.`);
}
