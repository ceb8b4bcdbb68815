import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { folder, prebuilt, tarball } from '../support/installing';
import { cli, serve } from '../support/processes';
import { ROOT, run } from '../support/shell';

/** A repository of the working tree, so that what is tested is what is about to be committed. */
async function gitUrl() {
  const repository = folder('repository');
  const files = await run(ROOT, 'git', ['ls-files', '--cached', '--others', '--exclude-standard']);
  for (const file of files.trim().split('\n')) {
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'test']]) {
    await run(repository, 'git', args);
  }
  return `git+${pathToFileURL(repository)}`;
}

test.each([
  ['npm pack', tarball],
  ['a git URL', gitUrl],
])(
  'installed from %s, it serves orders and pages from any folder',
  async (name, source) => {
    const project = folder(`from ${name}`);
    writeFileSync(join(project, 'package.json'), '{}');
    await run(project, 'npm', ['install', '--no-audit', '--no-fund', await source()], prebuilt);
    const options = {
      main: join(project, 'node_modules/.bin/ordertrail'),
      cwd: folder(`work with ${name}`),
    };
    writeFileSync(join(options.cwd, '.env'), 'DEFAULT_CURRENCY=JPY');

    const { api, stop } = await serve({}, options);
    const order = await api.must('POST', '/orders');
    expect(order.currency).toBe('JPY');
    expect(
      (await api.get(`/tracking/${order.trackingNumber}`, { accept: 'text/html' })).body,
    ).toContain('We have your order');
    for (const path of ['/', '/docs', '/docs/swagger-ui-bundle.js', '/openapi.json']) {
      expect([path, (await api.get(path)).status]).toEqual([path, 200]);
    }
    await stop();
    expect(existsSync(join(options.cwd, 'data/orders.db'))).toBe(true);
    expect((await cli('verify', {}, options)).code).toBe(0);

    const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    expect(await run(options.cwd, options.main, ['--version'])).toBe(`${version}\n`);
    // Version 20 fails at connect on Node 20, and the lock file does not reach those who install.
    const drivers = JSON.parse(await run(project, 'npm', ['query', '#tedious']));
    expect(drivers.map((driver) => driver.version)).toEqual([expect.stringMatching(/^19\./)]);
  },
  900_000,
);
