import { writeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { setImmediate, setTimeout } from 'node:timers/promises';

export type StreamName = 'stdout' | 'stderr';

/** How long a stalled reader of the log may delay the exit. */
const LOG_GRACE_MS = 3000;
const NEWLINE = Buffer.from('\n');

const logs = new Set<StreamName>();
let stdoutFailure: Error | undefined;

/** Keeps a write that fails, on a full disk or a closed pipe, from ending the process. */
export function guardStandardStreams(): void {
  process.stdout.on('error', (error: Error) => (stdoutFailure ??= error));
  process.stderr.on('error', () => {});
  for (const stream of [process.stdout, process.stderr] as (Writable & { fd: number })[]) {
    const isFile = !(stream instanceof Socket);
    if (isFile) stream._write = fileWriter(stream.fd);
  }
  useAsLog('stderr');
}

/** A log may lose lines, and nothing waits for it. A report is the opposite. */
export function useAsLog(name: StreamName): Writable {
  logs.add(name);
  // Node blocks on a terminal that is paused (Ctrl-S), and has no public way not to.
  const stream: NodeJS.WriteStream & { _handle?: { setBlocking(on: boolean): void } } =
    process[name];
  if (stream.isTTY) stream._handle?.setBlocking(false);
  return stream;
}

/** Waits for what is yet to be written. Throws if a report did not get out whole. */
export async function reportWritten(): Promise<void> {
  if (logs.has('stdout')) return;
  await drained(process.stdout);
  if (stdoutFailure) throw stdoutFailure;
}

export async function logsWritten(): Promise<void> {
  const all = Promise.all([...logs].map((name) => drained(process[name])));
  await Promise.race([all, setTimeout(LOG_GRACE_MS)]);
}

async function drained(stream: Writable): Promise<void> {
  // Lines are handed over, and failures are told, by the end of the event loop's turn.
  await setImmediate();
  if (stream.writableLength > 0) await new Promise((resolve) => stream.write('', resolve));
  await setImmediate();
}

/** Node's own writer takes a write that a full disk cut short for a whole one. */
function fileWriter(fd: number): Writable['_write'] {
  let isMidLine = false;
  let hasFailed = false;
  return (chunk: Buffer, _encoding, done) => {
    // A line that was cut short must not spoil the next.
    let rest = hasFailed && isMidLine ? Buffer.concat([NEWLINE, chunk]) : chunk;
    try {
      while (rest.length > 0) {
        const count = writeSync(fd, rest);
        isMidLine = rest[count - 1] !== NEWLINE[0];
        rest = rest.subarray(count);
      }
    } catch (error) {
      hasFailed = true;
      return done(error as Error);
    }
    hasFailed = false;
    done();
  };
}
