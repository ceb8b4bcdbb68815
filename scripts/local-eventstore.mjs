// Throwaway EventStoreDB nodes on loopback, with telemetry off, from the server in TEST_EVENTSTORE_BIN.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort } from './free-port.mjs';

const START_LIMIT_MS = 180_000;
const SERVER_ENV = {
  EVENTSTORE_TELEMETRY_OPTOUT: 'true',
  // .NET begins with a thread for each core and adds more slowly. On two cores the server then
  // stalls for up to two seconds, which is its own time-out for a write. The number is hexadecimal.
  DOTNET_ThreadPool_ForceMinWorkerThreads: '20',
};

/** One server process. It keeps its ports and its data from one start to the next. */
class Node {
  #child;
  #output = '';
  #hasJoined = false;

  constructor(port, flags) {
    this.port = port;
    this.flags = flags;
  }

  start() {
    this.#hasJoined = false;
    const env = { ...process.env, ...SERVER_ENV };
    this.#child = spawn(process.env.TEST_EVENTSTORE_BIN, this.flags, { env });
    const remember = (text) => (this.#output = `${this.#output}${text}`.slice(-2000));
    this.#child.on('error', remember);
    for (const pipe of [this.#child.stdout, this.#child.stderr]) {
      pipe.on('data', remember).unref();
    }
    // A former leader ends itself to drop what it had not replicated, and expects a restart. Its
    // writer can fail on the way out, so the code is not always 0.
    this.#child.on('exit', (code) => (code === 0 || (code && this.#hasJoined)) && this.start());
    this.#child.unref();
  }

  get #isRunning() {
    return this.#child?.exitCode === null && this.#child.signalCode === null;
  }

  async kill() {
    if (!this.#isRunning) return;
    this.#child.ref();
    this.#child.kill('SIGKILL');
    await once(this.#child, 'exit');
  }

  /** Stops the process where it is, and gives the function that lets it go on. */
  freeze() {
    const child = this.#child;
    child.kill('SIGSTOP');
    return () => child.kill('SIGCONT');
  }

  /** `leader`, `follower` and so on, or nothing while it does not answer. */
  async state() {
    if (this.#child?.exitCode) throw new Error(`EventStoreDB has ended:\n${this.#output}`);
    const signal = AbortSignal.timeout(2000);
    const state = await fetch(`http://127.0.0.1:${this.port}/info`, { signal })
      .then(async (response) => (await response.json()).state)
      .catch(() => undefined);
    this.#hasJoined ||= state === 'leader' || state === 'follower';
    return state;
  }
}

/**
 * Nodes that are not started yet. They are killed, and their files removed, by `remove` or when
 * this process exits. `security` takes the place of `--insecure`.
 */
export async function prepareEventStore({ size = 1, security = ['--insecure'] } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ordertrail-eventstore-'));
  const ports = await Promise.all(Array.from({ length: size * 2 }, freePort));
  const addresses = ports.slice(0, size).map((port) => `127.0.0.1:${port}`);
  const nodes = addresses.map((address, n) => {
    const others = addresses.filter((other) => other !== address);
    return new Node(ports[n], [
      ...security,
      `--db=${join(folder, `data-${n}`)}`,
      `--log=${join(folder, `log-${n}`)}`,
      '--disable-log-file',
      '--node-ip=127.0.0.1',
      `--node-port=${ports[n]}`,
      '--replication-ip=127.0.0.1',
      `--replication-port=${ports[size + n]}`,
      '--discover-via-dns=false',
      `--cluster-size=${size}`,
      ...(size > 1 ? [`--gossip-seed=${others}`] : []),
    ]);
  });

  const removeFiles = () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const atExit = () => {
    for (const node of nodes) void node.kill();
    removeFiles();
  };
  process.on('exit', atExit);

  return {
    url: `esdb://${addresses}?tls=false`,
    folder,
    nodes,
    /** Waits until one of the nodes leads and the others follow. */
    async leader(among = nodes) {
      for (const giveUpAt = Date.now() + START_LIMIT_MS; Date.now() < giveUpAt; await sleep(200)) {
        const states = await Promise.all(among.map((node) => node.state()));
        const followers = states.filter((state) => state === 'follower').length;
        if (states.includes('leader') && followers === among.length - 1) {
          return among[states.indexOf('leader')];
        }
      }
      throw new Error('EventStoreDB has found no leader.');
    },
    async remove() {
      process.off('exit', atExit);
      await Promise.all(nodes.map((node) => node.kill()));
      removeFiles();
    },
  };
}

export async function startEventStore(options) {
  const eventStore = await prepareEventStore(options);
  for (const node of eventStore.nodes) node.start();
  await eventStore.leader();
  return eventStore;
}
