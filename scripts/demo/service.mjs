// Runs the built service in a temporary folder, which goes when this process ends.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

export const main = fileURLToPath(new URL('../../dist/main.js', import.meta.url));
export const cwd = mkdtempSync(join(tmpdir(), 'ordertrail-demo-'));
process.on('exit', () => rmSync(cwd, { recursive: true }));
// None of the caller's settings are passed on: they could lead to a real database.
const { PATH, SystemRoot } = process.env;
export const env = { PATH, SystemRoot, PORT: '0' };

/** Gives `work` the service's address and its process, and stops it afterwards. */
export async function serving({ settings, preload, signal, onLog = () => {} }, work) {
  signal?.throwIfAborted();
  const service = spawn(process.execPath, preload ? ['--require', preload, main] : [main], {
    cwd,
    env: { ...env, ...settings },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(service, 'exit');
  signal?.addEventListener('abort', () => service.kill());
  try {
    const url = await urlOf(service, onLog);
    service.stdout.resume();
    return await work(url, service);
  } finally {
    service.kill();
    await exited;
  }
}

async function urlOf(service, onLog) {
  for await (const line of createInterface(service.stdout)) {
    const { msg } = JSON.parse(line);
    if (msg.startsWith('Listening on ')) return msg.split(' ').at(-1);
    onLog(msg);
  }
  throw new Error('The service did not start.');
}

export async function call(url, method, body, headers = {}) {
  const response = await fetch(url, {
    method,
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
  });
  if (!response.ok) throw new Error(`${method} ${url}: ${await response.text()}`);
  return response.status === 204 ? undefined : response.json();
}
