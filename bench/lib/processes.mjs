import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { scratch } from './stores.mjs';

export const PRODUCT = join(import.meta.dirname, '../../dist/main.js');
let count = 0;

/** The most memory that a process has held, in MB. Only Linux tells. */
function peakOf(pid) {
  try {
    return (/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] * 1024) / 1e6;
  } catch {
    return undefined;
  }
}

/** Its log goes to a file, so that the product pays for writing it and nobody for reading it. */
function launch(args, env, stdoutPath) {
  const log = join(scratch, `${count++}.log`);
  const output = openSync(log, 'w');
  const stdout = stdoutPath ? openSync(stdoutPath, 'w') : output;
  const startedAt = performance.now();
  const child = spawn(process.execPath, args, {
    cwd: scratch,
    env: { PORT: '0', ...env },
    stdio: ['ignore', stdout, output],
  });
  for (const file of new Set([stdout, output])) closeSync(file);
  process.setMaxListeners(0).prependListener('exit', () => child.kill('SIGKILL'));
  return {
    child,
    exited: once(child, 'exit'),
    output: () => readFileSync(log, 'utf8'),
    elapsed: () => (performance.now() - startedAt) / 1000,
  };
}

const hasEnded = (child) => child.exitCode !== null || child.signalCode !== null;

export async function startServer(args, env) {
  const { child, exited, output, elapsed } = launch(args, env);
  for (; !hasEnded(child); await sleep(20)) {
    const url = /Listening on (http:[^"\s]+)/.exec(output())?.[1];
    const stop = () => child.kill() && exited;
    if (url) return { url, seconds: elapsed(), peakMb: () => peakOf(child.pid), stop };
  }
  throw new Error(output());
}

export async function runCommand(args, env, stdoutPath) {
  const { child, output, elapsed } = launch(args, env, stdoutPath);
  let peakMb;
  for (; !hasEnded(child); await sleep(20)) peakMb = peakOf(child.pid) ?? peakMb;
  if (child.exitCode !== 0) throw new Error(output());
  return { seconds: elapsed(), peakMb, printed: () => readFileSync(stdoutPath, 'utf8') };
}
