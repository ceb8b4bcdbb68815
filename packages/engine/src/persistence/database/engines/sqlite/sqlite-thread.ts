import { Worker } from 'node:worker_threads';
import { findLibraries, loadLibrary } from './sqlite-library';
import { type Job, type Reply, serveJobs, type WorkerSetup } from './sqlite-worker';

const SOURCE = `
  const { parentPort, workerData } = require('node:worker_threads');
  const load = () => (${loadLibrary.toString()})(workerData, require);
  (${serveJobs.toString()})(parentPort, load);`;

/** Starting a thread costs far more than opening a file, so one that is done waits for another. */
const SPARE_MS = 2000;
const spares = new Map<Worker, NodeJS.Timeout>();

function takeWorker(libraries: readonly string[]): Worker {
  for (const [spare, timer] of spares) {
    clearTimeout(timer);
    spares.delete(spare);
    return spare
      .removeAllListeners('message')
      .removeAllListeners('error')
      .removeAllListeners('exit');
  }
  const resourceLimits = { maxYoungGenerationSizeMb: 4 };
  return new Worker(SOURCE, { eval: true, execArgv: [], workerData: libraries, resourceLimits });
}

/** One connection on a thread of its own, which starts with its first job. Jobs finish in order. */
export class SqliteThread {
  readonly #libraries = findLibraries();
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
    const worker = this.#worker as Worker | undefined;
    if (!worker || this.#waiting.length > 0) return void (await worker?.terminate());
    this.#worker = undefined;
    const end = (): void => void (spares.delete(worker) && worker.terminate());
    spares.set(worker, setTimeout(end, SPARE_MS).unref());
  }

  #start(): Worker {
    const worker = takeWorker(this.#libraries);
    worker.postMessage(this.setup);
    let message = 'its thread has ended';
    worker.on('message', (reply: Reply) => {
      this.#waiting.shift()?.(reply);
      if (this.#waiting.length === 0) worker.unref();
    });
    worker.on('error', (error) => (message = error.message));
    worker.on('exit', () => {
      if (this.#worker !== worker) return;
      this.#worker = undefined;
      const fault = { code: 'SQLITE_CANTOPEN', message };
      for (const resolve of this.#waiting.splice(0)) resolve({ fault });
    });
    return worker;
  }
}
