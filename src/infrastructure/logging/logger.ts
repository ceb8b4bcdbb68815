import { destination, type Logger, pino, stdTimeFunctions } from 'pino';

/** JSON lines, or readable ones on a terminal. Commands that print a report log to stderr. */
export async function createLogger(level: string, to: 'stdout' | 'stderr'): Promise<Logger> {
  const { fd, isTTY } = process[to];
  const stream = isTTY
    ? (await import('pino-pretty')).build({ destination: fd, sync: true, singleLine: true })
    : // Lines that pile up during one write go out together. A stalled reader loses lines
      // rather than filling the memory.
      destination({ fd, sync: to === 'stderr', maxLength: 16 * 1024 * 1024 });
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    stream,
  );
}
