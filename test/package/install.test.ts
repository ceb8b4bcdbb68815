import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { satisfies } from 'semver';
import { folder, prebuilt, tarball } from '../support/installing';
import { inFullMatrix } from '../support/matrix';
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

const readJson = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));

/** Runs the commands under that heading of the docs, as they are printed. */
function follow(heading, project, env = {}) {
  const page = readFileSync(join(ROOT, 'docs/installing.md'), 'utf8');
  const [, steps] = /```sh\n(.*?)```/s.exec(page.slice(page.indexOf(`## ${heading}\n`)));
  return run(project, 'bash', ['-ec', steps], { ...prebuilt, npm_config_audit: 'false', ...env });
}

async function versionsOf(name, project) {
  const copies = JSON.parse(await run(project, 'npm', ['query', `[name="${name}"]`]));
  return copies.map(({ version }) => version);
}

const projects = {};

for (const [name, source, declare] of [
  ['a tarball', tarball, test],
  ['git', gitUrl, inFullMatrix],
]) {
  declare(
    `installed from ${name} as the docs say, it serves orders and pages from any folder`,
    async () => {
      const project = (projects[name] = folder(`from-${name.replace(' ', '-')}`));
      await follow(`From ${name}`, project, { ORDERTRAIL: await source() });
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

      const { version, dependencies } = readJson(ROOT, 'package.json');
      expect(await run(options.cwd, options.main, ['--version'])).toBe(`${version}\n`);
      // The lock file does not reach those who install, and a second copy would be the one in use.
      for (const pinned of ['@grpc/grpc-js', 'mssql', 'pg', 'tedious', 'typeorm'])
        expect([pinned, await versionsOf(pinned, project)]).toEqual([
          pinned,
          [dependencies[pinned]],
        ]);
    },
    900_000,
  );
}

test("it serves on a mended Fastify, and the docs' override leaves no other", async () => {
  const project = projects['a tarball'];
  const isMended = (version) => satisfies(version, '>=5.12.10');
  const spy = `require('node:diagnostics_channel').subscribe('fastify.initialization',
    ({ fastify }) => console.error(fastify.version))`;
  writeFileSync(join(project, 'spy.cjs'), spy);
  const options = { main: join(project, 'node_modules/.bin/ordertrail'), cwd: project };
  const { stderr } = await (await serve({ NODE_OPTIONS: '-r ./spy.cjs' }, options)).stop();
  expect(stderr.trim().split('\n').map(isMended)).toEqual([true]);

  await follow('Dependencies', project);
  expect(new Set((await versionsOf('fastify', project)).map(isMended))).toEqual(new Set([true]));
}, 900_000);

test("where SQLite's driver needs a script that was blocked, the error's remedy mends it", async () => {
  const project = projects['a tarball'];
  for (const path of ['better-sqlite3-13', 'better-sqlite3/build'])
    rmSync(join(project, 'node_modules', path), { recursive: true, force: true });
  const options = { main: join(project, 'node_modules/.bin/ordertrail'), cwd: project };
  const { code, stderr } = await cli('migrate', {}, options);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^ordertrail: SQLite's driver.*\n$/)]);

  const [, remedy] = /run: (.*)/.exec(stderr);
  await run(project, 'bash', ['-ec', remedy], { ...prebuilt, npm_config_ignore_scripts: 'true' });
  expect((await cli('migrate', {}, options)).code).toBe(0);
}, 900_000);
