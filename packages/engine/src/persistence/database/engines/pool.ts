import { StoreUnavailable } from '../../../kernel/errors';

export interface Pooled {
  /** Differs after a restart, a failover or a restore. */
  readonly server: string;
  /** False once it has broken, gone silent, or met a server that takes no writes. */
  readonly isSound: boolean;
  close(): void;
}

export interface PoolOptions {
  readonly timeoutMs: number;
  readonly poolSize: number;
}

interface Waiter<Connection> {
  readonly resolve: (connection: Connection) => void;
  readonly reject: (error: Error) => void;
  readonly timer: NodeJS.Timeout;
}

const IDLE_MS = 60_000;
const LOGIN_RETRY_MS = 200;

/**
 * Lends connections. The drivers' own pools only open them, as they tie a caller to a login, open
 * many at once, and hand out each connection to a dead server until it has failed a caller too.
 */
export class Pool<Connection extends Pooled> {
  /** The last is the warmest. */
  #idle: Connection[] = [];
  readonly #lent = new Set<Connection>();
  readonly #lastUsedAt = new WeakMap<Connection, number>();
  readonly #waiting = new Set<Waiter<Connection>>();
  #server: string | undefined;
  /** When the last call that lost its connection began. */
  #troubleAt = -Infinity;
  #isLoggingIn = false;
  #loginError: Error | undefined;
  #isClosed = true;

  /**
   * @param logIn Is told whether others serve meanwhile, so that it has time to warm the new one up.
   * @param onServerChange Called before the new server's connection is lent.
   */
  constructor(
    private readonly logIn: (hasOthers: boolean) => Promise<Connection>,
    private readonly options: PoolOptions,
    private readonly onServerChange: () => void,
  ) {}

  open(): void {
    this.#isClosed = false;
  }

  /** Gives whichever comes first: a connection that is released, or a new one. */
  acquire(): Promise<Connection> {
    if (this.#isClosed) return Promise.reject(closed());
    this.#prune();
    const idle = this.#idle.pop();
    if (idle) return Promise.resolve(this.#lend(idle));
    return new Promise((resolve, reject) => {
      const { timeoutMs } = this.options;
      const giveUp = (): void => {
        this.#waiting.delete(waiter);
        reject(this.#loginError ?? new StoreUnavailable(`No connection within ${timeoutMs} ms.`));
      };
      const waiter = { resolve, reject, timer: setTimeout(giveUp, timeoutMs) };
      this.#waiting.add(waiter);
      this.#grow();
    });
  }

  async use<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const connection = await this.acquire();
    try {
      return await work(connection);
    } finally {
      this.release(connection);
    }
  }

  release(connection: Connection, isSound = connection.isSound): void {
    this.#lent.delete(connection);
    if (!isSound) this.#troubleAt = Math.max(this.#troubleAt, this.#lastUsedAt.get(connection)!);
    if (!isSound || !this.#isTrusted(connection)) connection.close();
    else if (!this.#handOver(connection)) this.#idle.push(connection);
    this.#grow();
  }

  /** Those that are lent are closed as they come back. */
  close(): void {
    this.#isClosed = true;
    this.#prune();
    this.#rejectAll(closed());
  }

  /** What broke one connection has probably broken all that have not been used since. */
  #isTrusted(connection: Connection, since = this.#troubleAt): boolean {
    if (this.#isClosed || !connection.isSound || connection.server !== this.#server) return false;
    return this.#lastUsedAt.get(connection)! >= since;
  }

  #prune(): void {
    const since = Math.max(this.#troubleAt, performance.now() - IDLE_MS);
    this.#idle = this.#idle.filter((idle) => this.#isTrusted(idle, since) || void idle.close());
  }

  #lend(connection: Connection): Connection {
    this.#lent.add(connection);
    this.#lastUsedAt.set(connection, performance.now());
    return connection;
  }

  #handOver(connection: Connection): boolean {
    const [waiter] = this.#waiting;
    if (!waiter) return false;
    this.#waiting.delete(waiter);
    clearTimeout(waiter.timer);
    waiter.resolve(this.#lend(connection));
    return true;
  }

  /** One login at a time: many at once take the processor from the calls that are under way. */
  #grow(): void {
    if (this.#isLoggingIn || this.#waiting.size === 0) return;
    if (this.#lent.size >= this.options.poolSize) return;
    this.#isLoggingIn = true;
    this.logIn(this.#lent.size > 0).then(
      (connection) => this.#welcome(connection),
      (error: Error) => this.#failLogin(error),
    );
  }

  #welcome(connection: Connection): void {
    [this.#isLoggingIn, this.#loginError] = [false, undefined];
    if (this.#isClosed) return connection.close();
    const before = this.#server ?? connection.server;
    this.#server = connection.server;
    if (before !== connection.server) this.onServerChange();
    this.#lastUsedAt.set(connection, performance.now());
    if (!this.#handOver(connection)) this.#idle.unshift(connection);
    this.#grow();
  }

  /** It fails nobody while a connection may still come free. */
  #failLogin(error: Error): void {
    this.#loginError = error;
    if (this.#lent.size === 0) {
      this.#isLoggingIn = false;
      return this.#rejectAll(error);
    }
    const tryAgain = (): void => {
      this.#isLoggingIn = false;
      this.#grow();
    };
    setTimeout(tryAgain, LOGIN_RETRY_MS).unref();
  }

  #rejectAll(error: Error): void {
    for (const { reject, timer } of this.#waiting) {
      clearTimeout(timer);
      reject(error);
    }
    this.#waiting.clear();
  }
}

function closed(): StoreUnavailable {
  return new StoreUnavailable('The connection pool is closed.');
}
