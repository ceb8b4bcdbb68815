import { spawn } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { timings } from '../../packages/engine/src/kernel/timings';
import { clientFor } from './client';

const MAIN = join(__dirname, '../../dist/main.js');
const SAME_TIMINGS = ['--require', join(__dirname, 'same-timings.cjs')];
const running = new Set();

// Declared on import, so that no test can leave a process behind.
afterEach(() => Promise.all([...running].map((launched) => launched.kill())));

/** The built `ordertrail` as a process of its own. It sees no settings but those given. */
export function launch(args, env, { cwd = tmpdir(), main = MAIN } = {}) {
  const child = spawn(process.execPath, [...(main === MAIN ? SAME_TIMINGS : []), main, ...args], {
    cwd,
    env: {
      PATH: process.env.PATH,
      PORT: '0',
      TRACKING_RATE_LIMIT: '0',
      TEST_TIMINGS: JSON.stringify(timings),
      ...env,
    },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  const exited = new Promise((resolve) =>
    child.on('close', (code, signal) => {
      running.delete(launched);
      resolve({ code, signal, ...output });
    }),
  );
  const end = (signal) => {
    child.kill(signal);
    return exited;
  };
  const launched = {
    child,
    output,
    exited,
    stop: () => end('SIGTERM'),
    kill: () => end('SIGKILL'),
    /** Waits for a pattern on stdout, and fails if the process ends first. */
    prints: (pattern) =>
      new Promise((resolve, reject) => {
        const look = () => {
          const match = pattern.exec(output.stdout);
          if (!match) return;
          child.stdout.off('data', look);
          resolve(match);
        };
        child.stdout.on('data', look);
        look();
        exited.then(({ code }) => reject(new Error(`Exited with ${code}: ${output.stderr}`)));
      }),
  };
  running.add(launched);
  return launched;
}

export async function serve(env, options = {}) {
  const launched = launch([], env, options);
  const [, url] = await launched.prints(/Listening on (http:[^"\s]+)/);
  return { ...launched, url, api: clientFor(url) };
}

/** Runs a command to its end. With `--json`, `report` is its parsed output. */
export async function cli(command, env, options = {}) {
  const result = await launch(command.split(' '), env, options).exited;
  const hasReport = command.includes('--json') && result.stdout;
  return { ...result, report: hasReport ? JSON.parse(result.stdout) : undefined };
}

/** Settings for a process that first loads a script from this folder. */
export const preloading = (script) => ({
  NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, script))}`,
});

/** Settings for a process whose clock is wrong. */
export const skewedBy = (minutes) => ({
  ...preloading('skewed-clock.cjs'),
  CLOCK_SKEW_MS: String(minutes * 60_000),
});
