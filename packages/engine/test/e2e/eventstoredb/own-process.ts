import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { event } from '../../../../../test/support/stored-events';
import { cleanUps } from './fixture';

/**
 * Jest hides unhandled rejections and open handles, so these are looked for in a plain process. It
 * uses two stores for each URL, and closes one at once and the other after `beforeClose`.
 */
export async function runInOwnProcess(
  urls: string[],
  beforeClose: () => Promise<unknown>,
  env = {},
) {
  const script = `
    require.extensions['.ts'] = (module, file) => {
      const { code } = require('@swc/core').transformFileSync(file, {
        jsc: { target: 'es2022', transform: { useDefineForClassFields: false } },
        module: { type: 'commonjs' },
      });
      module._compile(code, file);
    };
    const { EventStoreDb } = require('./src/persistence/event-store/eventstoredb/event-store-db');
    process.stdin.setMaxListeners(0);
    const { urls, event } = JSON.parse(process.env.SCENARIO);
    for (const url of urls) {
      for (const closesAtOnce of [true, false]) {
        const store = new EventStoreDb(url, { timeoutMs: 600000, streamPrefix: '' });
        Promise.allSettled([
          store.append('order-1', -1, [event]),
          store.append('order-2', -1, [{ ...event, data: { total: 1n } }]),
          store.readFromSnapshot('order-absent'),
          store.feed('order'),
        ]);
        if (closesAtOnce) queueMicrotask(() => store.close());
        else process.stdin.on('end', () => store.close());
      }
    }
    process.stdin.resume();`;
  const child = spawn(process.execPath, ['-e', script], {
    cwd: join(__dirname, '../../..'),
    env: { ...env, SCENARIO: JSON.stringify({ urls, event: event() }) },
  });
  let output = '';
  for (const pipe of [child.stdout, child.stderr]) pipe.on('data', (text) => (output += text));
  cleanUps.push(() => child.kill('SIGKILL'));
  const closed = once(child, 'close');
  await beforeClose();
  child.stdin.end();
  const [code] = await closed;
  return { code, output };
}
