import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, run } from './shell';
import { temporaryFolder } from './stores';

const scratch = temporaryFolder();
afterAll(scratch.remove);

export function folder(name) {
  const path = join(scratch.path, name);
  mkdirSync(path);
  return path;
}

/** The environment for an install. */
export const prebuilt = {};

/** Where no prebuilt driver can be downloaded, each install would compile SQLite for minutes. */
beforeAll(async () => {
  const driver = join(ROOT, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(readFileSync(join(driver, 'package.json'), 'utf8'));
  const { versions, platform, arch } = process;
  const archive = `better-sqlite3-v${version}-node-v${versions.modules}-${platform}-${arch}.tar.gz`;
  const path = folder('prebuilt');
  await run(driver, 'tar', ['-czf', join(path, archive), 'build/Release/better_sqlite3.node']);
  prebuilt.npm_config_better_sqlite3_local_prebuilds = path;
});

const packed = {};

export const tarball = () => (packed.service ??= pack(ROOT));
export const engineTarball = () => (packed.engine ??= pack(join(ROOT, 'packages/engine')));

async function pack(from) {
  // Packing would build afresh, and take `dist` away from the suites that run meanwhile. npm 10 runs
  // `prepare` despite --ignore-scripts, so it gets a shell that does nothing.
  const env = { npm_config_script_shell: 'true' };
  const output = await run(from, 'npm', ['pack', '--pack-destination', scratch.path], env);
  return join(scratch.path, output.trim().split('\n').at(-1));
}

export const npmInstall = (cwd, ...packages) =>
  run(cwd, 'npm', ['install', '--no-audit', '--no-fund', ...packages], prebuilt);
