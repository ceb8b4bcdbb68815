const PROTOCOLS = ['http/protobuf', 'http/json', 'grpc'] as const;

export type Exporter = (typeof PROTOCOLS)[number] | 'console';

export interface TracingPlan {
  readonly exporters: readonly Exporter[];
  /** Whether a caller's `traceparent` is honoured. */
  readonly joinsTraces: boolean;
}

type Variables = Readonly<Record<string, string | undefined>>;
type Warn = (message: string) => void;

/**
 * What OpenTelemetry's variables ask for, if anything. As its specification has it, a value that
 * cannot be used gets a warning and stops nothing. The SDK reads the other variables itself.
 */
export function planTracing(variables: Variables, warn: Warn): TracingPlan | undefined {
  const listed = (name: string, fallback: string, known: readonly string[]): string[] => {
    const given = (variables[name] ?? fallback).toLowerCase().split(/\s*,\s*/);
    if (given.some((word) => !known.includes(word)))
      warn(`${name} can only list ${known.join(', ')}. The rest is ignored`);
    return given;
  };
  if (variables.OTEL_SDK_DISABLED?.toLowerCase() === 'true') return undefined;
  const byDefault = variables[forTraces(variables, 'ENDPOINT')] ? 'otlp' : 'none';
  const wanted = listed('OTEL_TRACES_EXPORTER', byDefault, ['otlp', 'console', 'none']);
  const exporters = [
    ...(wanted.includes('otlp') ? otlp(variables, warn) : []),
    ...(wanted.includes('console') ? (['console'] as const) : []),
  ];
  if (exporters.length === 0) return undefined;
  const formats = listed('OTEL_PROPAGATORS', 'tracecontext', ['tracecontext', 'baggage', 'none']);
  return { exporters, joinsTraces: formats.includes('tracecontext') };
}

function forTraces(variables: Variables, option: string): string {
  const own = `OTEL_EXPORTER_OTLP_TRACES_${option}`;
  return variables[own] ? own : `OTEL_EXPORTER_OTLP_${option}`;
}

function otlp(variables: Variables, warn: Warn): Exporter[] {
  const name = forTraces(variables, 'PROTOCOL');
  const given = variables[name]?.toLowerCase() ?? PROTOCOLS[0];
  const protocol = PROTOCOLS.find((known) => known === given) ?? PROTOCOLS[0];
  if (protocol !== given) warn(`${name} must be one of ${PROTOCOLS.join(', ')}. Using ${protocol}`);

  // The exporter would send to its default address instead.
  const endpoint = forTraces(variables, 'ENDPOINT');
  const address = variables[endpoint];
  if (!address || isUrl(address) || (protocol === 'grpc' && /^[^/\s]+:\d+$/.test(address)))
    return [protocol];
  warn(`${endpoint} must be an http or https URL. No spans are sent`);
  return [];
}

function isUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}
