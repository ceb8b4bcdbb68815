import { Worker } from 'node:worker_threads';
import { type Job, type Reply, serveJobs, type WorkerSetup } from './sqlite-worker';

const SOURCE = `
  const { parentPort, workerData } = require('node:worker_threads');
  (${serveJobs.toString()})(parentPort, require(workerData.driver), workerData.setup);`;

/** One connection on a thread of its own, which starts with its first job. Jobs finish in order. */
export class SqliteThread {
  #worker: Worker | undefined;
  #waiting: ((reply: Reply) => void)[] = [];

  constructor(private readonly setup: WorkerSetup) {}

  run(job: Job): Promise<Reply> {
    const worker = (this.#worker ??= this.#start());
    return new Promise((resolve) => {
      worker.postMessage(job);
      // Only a thread that has work keeps the process alive.
      if (this.#waiting.push(resolve) === 1) worker.ref();
    });
  }

  async close(): Promise<void> {
    if (!this.#worker) return;
    await this.run({ kind: 'close' });
    await this.#worker?.terminate();
  }

  #start(): Worker {
    const workerData = { driver: require.resolve('better-sqlite3'), setup: this.setup };
    const resourceLimits = { maxYoungGenerationSizeMb: 4 };
    const worker = new Worker(SOURCE, { eval: true, execArgv: [], workerData, resourceLimits });
    let message = 'its thread has ended';
    worker.on('message', (reply: Reply) => {
      this.#waiting.shift()?.(reply);
      if (this.#waiting.length === 0) worker.unref();
    });
    worker.on('error', (error) => (message = error.message));
    worker.on('exit', () => {
      this.#worker = undefined;
      const fault = { code: 'SQLITE_CANTOPEN', message };
      for (const resolve of this.#waiting.splice(0)) resolve({ fault });
    });
    return worker;
  }
}
