import http, { type ClientRequest, type OutgoingHttpHeaders } from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { urlToHttpOptions } from 'node:url';

// Idle connections go before the five seconds after which many servers drop them.
const KEEP_ALIVE = { keepAlive: true, timeout: 4000 };

/** Opens POST requests to one address, and keeps their connections. */
export interface Connector {
  readonly agent: http.Agent;
  post(headers: OutgoingHttpHeaders): ClientRequest;
}

/** A proxy forwards plain HTTP, and gives a tunnel for HTTPS. */
export function connectorFor(url: URL, proxy: URL | undefined, timeoutMs: number): Connector {
  const isTunnelled = proxy && url.protocol === 'https:';
  const client = clientFor(isTunnelled ? url : (proxy ?? url));
  const agent = isTunnelled ? new TunnelAgent(proxy, timeoutMs) : new client.Agent(KEEP_ALIVE);
  const route =
    proxy && !isTunnelled ? via(proxy, url.origin + url.pathname + url.search, url.host) : {};
  return {
    agent,
    post: (headers) =>
      client.request(url, {
        ...route,
        method: 'POST',
        agent,
        headers: { ...route.headers, ...headers },
      }),
  };
}

function clientFor({ protocol }: URL): typeof http | typeof https {
  return protocol === 'https:' ? https : http;
}

type Route = https.RequestOptions & { headers?: OutgoingHttpHeaders };

function via(proxy: URL, path: string, host: string): Route {
  const { protocol, hostname, port, auth } = urlToHttpOptions(proxy);
  const login = auth && { 'proxy-authorization': `Basic ${Buffer.from(auth).toString('base64')}` };
  // Node would expect the proxy's certificate to bear the name in `Host`.
  const servername = isIP(hostname!) ? '' : hostname!;
  return { protocol, hostname, port, servername, path, headers: { host, ...login } };
}

/**
 * `https-proxy-agent` would wait for a silent proxy without end, and pass a proxy's refusal off as
 * the receiver's answer.
 */
class TunnelAgent extends https.Agent {
  readonly #opening = new Set<ClientRequest>();

  constructor(
    private readonly proxy: URL,
    private readonly timeoutMs: number,
  ) {
    super(KEEP_ALIVE);
  }

  override createConnection(
    options: https.RequestOptions,
    done: (error: Error | null, socket: Duplex) => void,
  ): undefined {
    const target = `${isIP(options.host!) === 6 ? `[${options.host}]` : options.host}:${options.port}`;
    const request = clientFor(this.proxy).request({
      ...via(this.proxy, target, target),
      method: 'CONNECT',
      agent: false,
      signal: AbortSignal.timeout(this.timeoutMs),
    });
    const fail = (why = 'no answer'): void =>
      done(Object.assign(new Error(why), { code: `proxy: ${why}` }), undefined!);
    request.on('error', ({ code }: NodeJS.ErrnoException) =>
      fail(code === 'ABORT_ERR' ? `no answer within ${this.timeoutMs} ms` : code),
    );
    request.on('connect', ({ statusCode = 0 }, socket) => {
      if (statusCode >= 200 && statusCode < 300)
        return done(null, super.createConnection({ ...options, socket } as typeof options)!);
      socket.destroy();
      fail(`HTTP ${statusCode}`);
    });
    this.#opening.add(request.on('close', () => this.#opening.delete(request)));
    request.end();
  }

  override destroy(): void {
    for (const request of this.#opening) request.destroy();
    super.destroy();
  }
}
