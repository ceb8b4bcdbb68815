import {
  type Attributes,
  context,
  isSpanContextValid,
  ROOT_CONTEXT,
  SpanKind,
  type SpanOptions,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import * as errors from '../kernel/errors';

/** An answer to the caller, or a race that is run again. Neither is a fault. */
const EXPECTED = [
  errors.InvalidValue,
  errors.RuleViolation,
  errors.NotFound,
  errors.PreconditionFailed,
  errors.IdempotencyKeyReused,
  errors.HistoryUnavailable,
  errors.WriteConflict,
];

/** As OpenTelemetry's conventions name them. */
const SYSTEMS: Readonly<Record<string, string>> = {
  'better-sqlite3': 'sqlite',
  postgres: 'postgresql',
  mssql: 'microsoft.sql_server',
};

/**
 * Runs `work` in a span of the host's OpenTelemetry SDK, or just runs it where there is none. Of an
 * error only the class is kept, as its message and its stack can quote data.
 */
export function inSpan<Result>(
  name: string,
  options: SpanOptions,
  work: () => Promise<Result>,
): Promise<Result> {
  // Not kept: one from before the SDK's start stays idle if the host has another copy of the API.
  const span = trace.getTracer('ordertrail').startSpan(name, options);
  if (!isSpanContextValid(span.spanContext())) return work();
  return context.with(trace.setSpan(context.active(), span), async () => {
    try {
      return await work();
    } catch (error) {
      span.setAttribute('error.type', error instanceof Error ? error.constructor.name : '_OTHER');
      if (!EXPECTED.some((kind) => error instanceof kind))
        span.setStatus({ code: SpanStatusCode.ERROR });
      throw error;
    } finally {
      span.end();
    }
  });
}

/** For a call to a store, by TypeORM's name for its driver or the engine's own for its kind. */
export function callTo(store: string, attributes: Attributes = {}): SpanOptions {
  // Added in place: with tracing off, a copy would cost twenty times as much as the span.
  attributes['db.system.name'] = SYSTEMS[store] ?? store;
  return { kind: SpanKind.CLIENT, attributes };
}

/** Only within a span that is still open, so that background work starts no traces. */
export function inQuerySpan<Result>(store: string, work: () => Promise<Result>): Promise<Result> {
  return trace.getActiveSpan()?.isRecording()
    ? inSpan('database.query', callTo(store), work)
    : work();
}

/** For work that goes on and on, and is not that of the caller who happened to start it. */
export function outsideSpans<Result>(work: () => Result): Result {
  return context.with(ROOT_CONTEXT, work);
}
