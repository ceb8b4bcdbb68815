import { type BaseOptions, NotLeaderError } from '@eventstore/db-client';
import { StoreUnavailable } from '../../../kernel/errors';
import type { ConnectionSettings } from './connection-string';
import { discoverLeader } from './discovery';
import { type Right, translateError, UnexplainedFailure } from './errors';
import { addressOf, NodeClient } from './node-client';
import { loadTls } from './tls';

export type CallBounds = BaseOptions & { readonly deadline: number };
export type Action<T> = (client: NodeClient, bounds: CallBounds) => Promise<T>;

const OVER = new Error('The call is over.');

/** One attempt to reach the leader, shared by all calls until one of them meets an outage. */
class Route {
  /** The calls under way, each as the function that fails it. */
  readonly calls = new Set<(error: Error) => void>();
  readonly leader: Promise<NodeClient>;

  private readonly clients: NodeClient[] = [];
  private closed = false;

  constructor(settings: ConnectionSettings, timeoutMs: number, knownLeader: string | undefined) {
    this.leader = this.connect(settings, timeoutMs, knownLeader);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.closeClients();
  }

  private async connect(
    settings: ConnectionSettings,
    timeoutMs: number,
    knownLeader: string | undefined,
  ): Promise<NodeClient> {
    const tls = settings.tls && loadTls(settings.tls);
    const open = (address: string): NodeClient => {
      if (this.closed) throw closedError();
      const client = new NodeClient(address, settings, tls);
      this.clients.push(client);
      return client;
    };
    if (knownLeader || !settings.discover) return open(knownLeader ?? settings.hosts[0]);
    const leader = await discoverLeader(settings.hosts.map(open), timeoutMs);
    await this.closeClients();
    return open(leader);
  }

  private async closeClients(): Promise<void> {
    await Promise.all(this.clients.splice(0).map((client) => client.close()));
  }
}

/** Runs calls on the cluster's leader, each within the time-out, and starts afresh after an outage. */
export class Connection {
  private current: Route | undefined;
  private readonly routes = new Set<Route>();
  private closed = false;

  constructor(
    private readonly settings: ConnectionSettings,
    private readonly timeoutMs: number,
  ) {}

  /** Fails only with the port's errors or `OperatorError`. `stream` and `right` are for messages. */
  async call<T>(stream: string, action: Action<T>, right?: Right): Promise<T> {
    const endsAt = performance.now() + this.timeoutMs;
    try {
      return await this.attempt(stream, right, action, endsAt);
    } catch (error) {
      if (!(error instanceof NotLeaderError)) throw error;
    }
    // The follower did nothing with the call, so it is safe to make it again on the leader.
    return this.attempt(stream, right, action, endsAt).catch((error: unknown) => {
      throw error instanceof NotLeaderError ? translateError(error, stream) : error;
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    const routes = [...this.routes];
    for (const route of routes) route.calls.forEach((fail) => fail(closedError()));
    await Promise.all(routes.map((route) => route.close()));
  }

  private async attempt<T>(
    stream: string,
    right: Right | undefined,
    action: Action<T>,
    endsAt: number,
  ): Promise<T> {
    if (this.closed) throw closedError();
    const route = (this.current ??= this.openRoute());
    const remaining = (): number => Math.max(1, Math.ceil(endsAt - performance.now()));

    let fail!: (error: Error) => void;
    const abandoned = new Promise<never>((_, reject) => (fail = reject));
    const timer = setTimeout(() => {
      fail(new StoreUnavailable(`EventStoreDB did not answer within ${this.timeoutMs} ms.`));
    }, remaining());
    route.calls.add(fail);

    let client: NodeClient | undefined;
    try {
      const leader = (client = await Promise.race([abandoned, route.leader]));
      const run = (): Promise<T> => action(leader, { deadline: remaining(), requiresLeader: true });
      return await Promise.race([abandoned, leader.onceStarted(remaining(), run)]);
    } catch (error) {
      if (error instanceof NotLeaderError) {
        this.leave(route, addressOf(error.leader.address, error.leader.port));
        throw error;
      }
      const fault = translateError(error, stream, right);
      const outage = fault instanceof StoreUnavailable && !(fault instanceof UnexplainedFailure);
      if (outage || !client) this.leave(route);
      throw (outage && client?.handshakeFault) || fault;
    } finally {
      clearTimeout(timer);
      route.calls.delete(fail);
      // Until it settles, `abandoned` holds on to the result of the race.
      fail(OVER);
      if (route !== this.current && route.calls.size === 0) {
        void route.close().then(() => this.routes.delete(route));
      }
    }
  }

  private openRoute(knownLeader?: string): Route {
    const route = new Route(this.settings, this.timeoutMs, knownLeader);
    // A route opened on a redirect can fail before any call waits for it.
    route.leader.catch(() => undefined);
    this.routes.add(route);
    return route;
  }

  /** Calls still under way on the old route may yet succeed, so the last of them closes it. */
  private leave(route: Route, leader?: string): void {
    if (route !== this.current) return;
    this.current = leader && !this.closed ? this.openRoute(leader) : undefined;
  }
}

function closedError(): StoreUnavailable {
  return new StoreUnavailable('The connection to EventStoreDB is closed.');
}
