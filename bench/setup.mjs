// Builds the product, and installs and builds the peers.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import '../scripts/setup.mjs';

if (spawnSync('wrk', ['--version']).error) {
  console.error('The benchmark needs wrk on the PATH (apt install wrk, or brew install wrk).');
  process.exit(1);
}

const isInstalled = existsSync(new URL('node_modules', import.meta.url));
for (const args of [...(isInstalled ? [] : [['ci']]), ['run', 'build']]) {
  const { status } = spawnSync('npm', args, { cwd: import.meta.dirname, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}
