// An operator's own OpenTelemetry SDK, for `node --require`. Like the instrumentation of
// `node:http`, it has a span open before the service sees a request.
const { context, propagation, trace } = require('@opentelemetry/api');
const { OTLPTraceExporter } = require('@opentelemetry/exporter-trace-otlp-http');
const { NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');
const { Server } = require('node:http');

const spanProcessors = [new SimpleSpanProcessor(new OTLPTraceExporter())];
new NodeTracerProvider({ spanProcessors }).register();

const { emit } = Server.prototype;
Server.prototype.emit = function (event, ...args) {
  if (event !== 'request') return emit.call(this, event, ...args);
  const [request, response] = args;
  const parent = propagation.extract(context.active(), request.headers);
  return trace.getTracer('host').startActiveSpan('host', { kind: 1 }, parent, (span) => {
    response.on('close', () => span.end());
    return emit.call(this, event, ...args);
  });
};
