import { Server, ServerCredentials } from '@grpc/grpc-js';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { gunzipSync } from 'node:zlib';
import { parse } from 'protobufjs';

/** As much of OTLP as the tests read. */
const EXPORT = parse(`syntax = "proto3";
  message Export { repeated ResourceSpans resourceSpans = 1; }
  message ResourceSpans { Resource resource = 1; repeated ScopeSpans scopeSpans = 2; }
  message Resource { repeated Pair attributes = 1; }
  message ScopeSpans { repeated Span spans = 2; }
  message Span { bytes traceId = 1; bytes spanId = 2; bytes parentSpanId = 4; string name = 5; }
  message Pair { string key = 1; Value value = 2; }
  message Value { string stringValue = 1; }`).root.lookupType('Export');

const hex = (id) => (typeof id === 'object' ? Buffer.from(id).toString('hex') : id);
const valueOf = (value) => value.arrayValue?.values.map(valueOf) ?? Object.values(value)[0];
const recordOf = (pairs = []) => Object.fromEntries(pairs.map((p) => [p.key, valueOf(p.value)]));

function spansIn({ resourceSpans }) {
  return resourceSpans.flatMap(({ resource, scopeSpans }) =>
    scopeSpans
      .flatMap(({ spans }) => spans)
      .map((span) => ({
        ...span,
        traceId: hex(span.traceId),
        spanId: hex(span.spanId),
        parentSpanId: hex(span.parentSpanId),
        attributes: recordOf(span.attributes),
        resource: recordOf(resource.attributes),
      })),
  );
}

/** An OTLP receiver on loopback. Over HTTP, set `answer` to have it do anything but accept. */
export async function startCollector(protocol = 'http/json') {
  const collector = { spans: [], requests: [], answer: (response) => response.end() };
  const take = (request, bytes) => {
    collector.requests.push({ ...request, text: bytes.toString('latin1') });
    const isJson = request.headers['content-type'] === 'application/json';
    const message = isJson ? JSON.parse(bytes) : EXPORT.toObject(EXPORT.decode(bytes));
    collector.spans.push(...spansIn(message));
  };
  const { port, stop } = await (protocol === 'grpc' ? overGrpc(take) : overHttp(take, collector));
  const env = {
    OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${port}`,
    OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
  };
  return Object.assign(collector, { env, stop });
}

async function overHttp(take, collector) {
  const server = createServer(async (request, response) => {
    const { url, headers } = request;
    const bytes = await buffer(request).catch(() => undefined);
    if (!bytes) return;
    take({ url, headers }, headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes);
    collector.answer(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port, stop: () => server.close().closeAllConnections() };
}

async function overGrpc(take) {
  const server = new Server();
  const url = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';
  const asIs = (bytes) => bytes;
  const handle = ({ request, metadata }, done) => {
    take({ url, headers: metadata.getMap() }, request);
    done(null, Buffer.alloc(0));
  };
  server.register(url, handle, asIs, asIs, 'unary');
  const bind = promisify(server.bindAsync.bind(server));
  const port = await bind('127.0.0.1:0', ServerCredentials.createInsecure());
  return { port, stop: () => server.forceShutdown() };
}
