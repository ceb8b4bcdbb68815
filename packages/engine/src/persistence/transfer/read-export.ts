import { open } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { OperatorError } from '../../kernel/errors';
import { badLine, Checks, EarlierEvents, ExportedAggregate } from './export-format';

export interface ExportLine {
  readonly line: number;
  readonly bytes: number;
  readonly content: ExportedAggregate | EarlierEvents;
}

/** Calls `take` for each line of data, and gives the last check, which stands for the whole file. */
export async function readExport(
  path: string,
  take: (entry: ExportLine) => Promise<void> | void,
): Promise<string> {
  const checks = new Checks();
  let [line, count, hasEnded] = [0, 0, false];
  let unfinished: EarlierEvents['id'] | undefined;
  const input = Readable.from(textOf(path));
  try {
    for await (const text of createInterface({ input, crlfDelay: Infinity })) {
      line++;
      if (!text.trim()) continue;
      if (hasEnded) throw badLine(line, 'comes after the end of the export');
      const isHeader = checks.last === '';
      const content = checks.open(text, line);
      if (isHeader) continue;
      if (unfinished && content.id !== unfinished)
        throw badLine(line, `should go on with ${unfinished}`);
      hasEnded = 'count' in content;
      if (hasEnded && content.count !== count)
        throw badLine(line, `counts other than the ${count} lines before it`);
      if (hasEnded) continue;
      const isEarlier = 'earlierEvents' in content;
      const { error } = (isEarlier ? EarlierEvents : ExportedAggregate).safeParse(content);
      if (error) throw badLine(line, `has no valid ${error.issues[0]?.path.join('.')}`);
      count++;
      unfinished = isEarlier ? (content.id as string) : undefined;
      // As it was read: the parser's copy would have its fields in another order.
      await take({ line, bytes: text.length, content: content as ExportLine['content'] });
    }
  } finally {
    input.destroy();
  }
  if (!hasEnded) throw badLine(line + 1, 'is missing: the file is cut short');
  return checks.last;
}

async function* textOf(path: string): AsyncGenerator<string> {
  // Loaded only here: it is an ES module, which a host's Jest cannot load with the rest of the engine.
  const { getBOMEncoding, TextDecoder } = await import('@exodus/bytes/encoding.js');
  const file = await open(path).catch(({ code }: NodeJS.ErrnoException) => {
    throw new OperatorError(`Cannot read ${path} (${code}).`);
  });
  try {
    if (!(await file.stat()).isFile())
      throw new OperatorError(`${path} must be a file, as it is read twice.`);
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const bytes of file.createReadStream({
      autoClose: false,
    }) as AsyncIterable<Buffer>) {
      // A byte that is not valid becomes U+FFFD and fails its line's check, which names the line.
      decoder ??= new TextDecoder(getBOMEncoding(bytes) ?? 'utf-8');
      yield decoder.decode(bytes, { stream: true });
    }
  } finally {
    await file.close();
  }
}
