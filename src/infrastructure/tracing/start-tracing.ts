import { isSpanContextValid, trace } from '@opentelemetry/api';
import type { Logger } from 'pino';
import type { Tracing } from './sdk';
import { planTracing } from './tracing-plan';

/** Loads the SDK only if the variables ask for it, and none was preloaded. */
export async function startTracing(
  variables: Readonly<Record<string, string>>,
  log: Logger,
): Promise<Tracing | undefined> {
  // Only an SDK gives a span an id. This one never ends, so it is never sent.
  if (isSpanContextValid(trace.getTracer('ordertrail').startSpan('probe').spanContext()))
    return undefined;
  const plan = planTracing(variables, (message) => log.warn(message));
  if (!plan) return undefined;
  // The SDK looks there, and these may have come from `.env`.
  Object.assign(process.env, variables);
  return (await import('./sdk.js')).startSdk(plan, log);
}
