// Installs and builds whatever is missing or stale, so that one command works on a fresh clone.
import { spawnSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));

const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function npm(...args) {
  // Its output goes to stderr, so that a command's own report stays clean.
  const options = { cwd: root, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' };
  const { status } = spawnSync('npm', args, options);
  if (status !== 0) process.exit(status ?? 1);
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  npm('ci', '--include=dev');
}

const sources = ['src', 'packages/engine/src'].flatMap((folder) =>
  ['', ...readdirSync(join(root, folder), { recursive: true })].map((file) => join(folder, file)),
);
const built = Math.min(...['dist/main.js', 'packages/engine/dist/kernel/index.js'].map(changedAt));
if (['packages/engine/tsconfig.json', ...sources].some((path) => changedAt(path) > built)) {
  npm('run', 'build');
}
