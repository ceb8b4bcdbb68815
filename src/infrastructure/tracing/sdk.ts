import { diag, DiagLogLevel } from '@opentelemetry/api';
import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
  serviceInstanceIdDetector,
} from '@opentelemetry/resources';
import {
  BatchSpanProcessor,
  ConsoleSpanExporter,
  NodeTracerProvider,
  type SpanExporter,
} from '@opentelemetry/sdk-trace-node';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { VERSION } from '../../application/version';
import type { Exporter, TracingPlan } from './tracing-plan';

export interface Tracing {
  /** Sends the spans that wait, if the collector takes them in a moment. */
  stop(): Promise<void>;
}

const FLUSH_MS = 2000;
const COMPLAIN_EVERY_MS = 60_000;

const OTLP = {
  'http/protobuf': () => import('@opentelemetry/exporter-trace-otlp-proto'),
  'http/json': () => import('@opentelemetry/exporter-trace-otlp-http'),
  grpc: () => import('@opentelemetry/exporter-trace-otlp-grpc'),
};

export async function startSdk(plan: TracingPlan, log: Logger): Promise<Tracing> {
  // Each complaint about a variable is logged, and few of those about a collector.
  logComplaints(log, 0);
  const exporters = await Promise.all(plan.exporters.map(createExporter));
  const provider = new NodeTracerProvider({
    resource: defaultResource()
      .merge(resourceFromAttributes({ 'service.name': 'ordertrail', 'service.version': VERSION }))
      .merge(detectResources({ detectors: [serviceInstanceIdDetector, envDetector] })),
    // No request waits for an export, and spans are dropped once its queue is full.
    spanProcessors: exporters.map((exporter) => new BatchSpanProcessor(exporter)),
  });
  provider.register(plan.joinsTraces ? {} : { propagator: null });
  logComplaints(log, COMPLAIN_EVERY_MS);
  log.info({ exporters: plan.exporters }, 'Tracing is on');
  return {
    async stop() {
      const flushed = provider.shutdown().catch((error: unknown) => diag.warn(String(error)));
      await Promise.race([flushed, sleep(FLUSH_MS, undefined, { ref: false })]);
    },
  };
}

async function createExporter(name: Exporter): Promise<SpanExporter> {
  if (name === 'console') return new ConsoleSpanExporter();
  const { OTLPTraceExporter } = await OTLP[name]();
  return new OTLPTraceExporter();
}

function logComplaints(log: Logger, everyMs: number): void {
  let loggedAt = -Infinity;
  const complain = (message: string): void => {
    if (performance.now() - loggedAt < everyMs) return;
    loggedAt = performance.now();
    log.warn(`Tracing: ${gistOf(message)}`);
  };
  const ignore = (): void => undefined;
  diag.setLogger(
    { error: complain, warn: complain, info: ignore, debug: ignore, verbose: ignore },
    { logLevel: DiagLogLevel.WARN, suppressOverrideMessage: true },
  );
}

/** A failed export comes as its error in JSON, with a stack and all of the collector's answer. */
function gistOf(complaint: string): string {
  try {
    const { message, code } = JSON.parse(complaint) as { message?: string; code?: string };
    return `spans were lost, as the collector did not take them (${message || code})`;
  } catch {
    return complaint;
  }
}
