import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/eventually';
import { heldCreation } from '../support/raw-http';
import { ROOT } from '../support/shell';
import { temporaryFolder } from '../support/stores';

let project, npm;
beforeEach(() => {
  project = temporaryFolder();
  mkdirSync(join(project.path, 'node_modules/.bin'), { recursive: true });
  // As npm links a command: a fresh build is not executable.
  chmodSync(join(ROOT, 'dist/main.js'), 0o755);
  symlinkSync(join(ROOT, 'dist/main.js'), join(project.path, 'node_modules/.bin/ordertrail'));
  const scripts = { detach: 'ordertrail & read line' };
  writeFileSync(join(project.path, 'package.json'), JSON.stringify({ scripts }));
});
afterEach(() => {
  try {
    process.kill(-npm.pid, 'SIGKILL');
  } catch {
    // All of its group have ended.
  }
  project.remove();
});

async function startBy(command, cwd = project.path) {
  const [program, ...args] = command.split(' ');
  const { PATH, HOME } = process.env;
  const env = { PATH, HOME, PORT: '0', DATABASE_URL: `sqlite:${join(project.path, 'orders.db')}` };
  const quiet = { npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  npm = spawn(program, args, { cwd, env: { ...env, ...quiet }, detached: true });
  let output = '';
  for (const stream of [npm.stdout, npm.stderr]) stream.on('data', (text) => (output += text));
  const listening = /Listening on (http:[^"\s]+)/;
  await eventually(() => expect(output).toMatch(listening), 120_000);
  return { url: listening.exec(output)[1], output: () => output };
}

test.each([
  ['npm start', ROOT],
  ['npx --no ordertrail', undefined],
])('SIGTERM to %s finishes the request in flight, and leaves no process', async (command, cwd) => {
  const { url, output } = await startBy(command, cwd);
  const creation = await heldCreation(url);
  // Every process that it started holds this pipe.
  const allHaveEnded = once(npm.stdout, 'close');
  npm.kill('SIGTERM');
  await eventually(() => expect(output()).toContain('Stopping'));
  expect((await creation.finish()).status).toBe(201);
  await allHaveEnded;
});

test('a service that a script puts in the background outlives the script', async () => {
  const { url } = await startBy('npm run detach');
  npm.stdin.write('\n');
  await once(npm, 'exit');
  await sleep(1000);
  expect((await fetch(`${url}/health/live`)).status).toBe(200);
});
