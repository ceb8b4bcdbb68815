import { trace } from '@opentelemetry/api';
import type { Writable } from 'node:stream';
import { type Logger, pino, stdTimeFunctions } from 'pino';
import { type StreamName, useAsLog } from './standard-streams';

export const LOG = Symbol('Log');

const MAX_UNWRITTEN_BYTES = 16 * 1024 * 1024;
const BATCH_LENGTH = 16 * 1024;

type Write = (text: string) => void;

/**
 * JSON lines, or readable ones on a terminal. Commands that print a report log to stderr.
 * Pino's own destination is not used: at exit it retries a write that fails, without end.
 */
export async function createLogger(level: string, to: StreamName): Promise<Logger> {
  return pino(
    {
      level,
      base: undefined,
      mixin: traceFields,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: await writerFor(to) },
  );
}

/** Under the names by which collectors tie a line to its trace. */
function traceFields(): object {
  const span = trace.getActiveSpan()?.spanContext();
  return span ? { trace_id: span.traceId, span_id: span.spanId } : {};
}

async function writerFor(to: StreamName): Promise<Write> {
  const write = lossy(useAsLog(to));
  if (!process[to].isTTY) return to === 'stdout' ? batched(write) : write;
  const pretty = (await import('pino-pretty')).prettyFactory({ singleLine: true });
  return (line) => write(pretty(line));
}

/** A stalled reader loses lines rather than filling the memory. */
function lossy(stream: Writable): Write {
  return (text) => {
    if (stream.writableLength < MAX_UNWRITTEN_BYTES) stream.write(Buffer.from(text));
  };
}

/** The lines of one turn of the event loop go out together, to save a system call a request. */
function batched(write: Write): Write {
  let lines = '';
  const flush = (): void => {
    if (lines) write(lines);
    lines = '';
  };
  process.on('exit', flush);
  return (line) => {
    if (!lines) setImmediate(flush);
    lines += line;
    if (lines.length >= BATCH_LENGTH) flush();
  };
}
