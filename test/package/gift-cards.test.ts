import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { engineTarball, folder, npmInstall } from '../support/installing';
import { markersInFolder } from '../support/markers';
import { IS_FULL } from '../support/matrix';
import { cli, serve } from '../support/processes';
import { ROOT, run } from '../support/shell';

const EXAMPLE = join(ROOT, 'examples/gift-cards');
const source = (file) => readFileSync(join(EXAMPLE, file), 'utf8');

test('the aggregate and its wiring take under 60 lines', () => {
  expect(
    (source('src/gift-card.ts') + source('src/persistence.ts')).match(/\n/g).length,
  ).toBeLessThan(60);
});

// The tutorial's test covers Nest 11 as CommonJS, so the short matrix has only 12 as ES modules.
describe.each(IS_FULL ? [11, 12] : [12])("from the engine's tarball, on Nest %i", (nest) => {
  const cwd = folder(`nest-${nest}`);
  beforeAll(async () => {
    for (const name of ['package.json', 'tsconfig.json', 'src'])
      cpSync(join(EXAMPLE, name), join(cwd, name), { recursive: true });
    const framework = ['common', 'core', 'platform-express', 'testing'].map(
      (name) => `@nestjs/${name}@${nest}`,
    );
    await npmInstall(cwd, ...framework, await engineTarball());
  }, 900_000);

  test.each(IS_FULL ? ['commonjs', 'module'] : ['module'])(
    'as %s, it survives races and repeats in every mode, verifies and erases',
    async (type) => {
      await run(cwd, 'npm', ['pkg', 'set', `type=${type}`]);
      // Nest's own template asks for declarations, which need every inferred type to have a public name.
      await run(cwd, 'npx', ['tsc', '--declaration']);
      expect(readFileSync(join(cwd, 'dist/main.js'), 'utf8').includes('require(')).toBe(
        type === 'commonjs',
      );
      expect(await run(cwd, 'npm', ['test'])).toMatch(/pass 2\b/);
      // Older projects find the types without `exports`.
      if (nest === 11 && type === 'commonjs')
        await run(
          cwd,
          'npx',
          'tsc --noEmit --module commonjs --moduleResolution node10'.split(' '),
        );

      const data = folder(`cards-${nest}-${type}`);
      const env = { DATABASE_URL: `sqlite:${join(data, 'cards.db')}` };
      const admin = async (command) => {
        const { stdout, stderr, code } = await cli(command, env, {
          main: join(cwd, 'dist/admin.js'),
        });
        expect([code, stderr]).toEqual([0, '']);
        return JSON.parse(stdout.trim().split('\n').at(-1));
      };
      const pair = await Promise.all(
        [1, 2].map(() => serve(env, { main: join(cwd, 'dist/main.js') })),
      );
      const [{ api }] = pair;
      const { id } = await api.must('POST', '/cards', { balance: 100, payer: 'ZQMARK-payer' });
      const tenTimes = async (headers) => {
        const redeem = (_, n) =>
          pair[n % 2].api.post(`/cards/${id}/redeem`, { amount: 1 }, headers);
        return (await Promise.all(Array.from({ length: 10 }, redeem)))
          .map(({ status }) => status)
          .sort();
      };

      let balance = 100;
      for (const mode of ['state', 'events', 'dual', 'events']) {
        expect(await admin(`switch ${mode}`)).toMatchObject({ to: mode });
        expect(await tenTimes({})).toEqual(Array(10).fill(201));
        expect(await tenTimes({ 'idempotency-key': `at ${balance}` })).toEqual(Array(10).fill(201));
        const { version } = await api.must('GET', `/cards/${id}`);
        expect(await tenTimes({ 'if-match': `"${version}"` })).toEqual([
          201,
          ...Array(9).fill(412),
        ]);
        expect(await api.must('GET', `/cards/${id}`)).toMatchObject({ balance: (balance -= 12) });
      }
      expect(await api.post(`/cards/${id}/redeem`, { amount: 99 })).toMatchObject({
        status: 409,
        body: { code: 'low_balance' },
      });

      expect(markersInFolder(data)).not.toEqual([]);
      expect(await api.must('POST', `/cards/${id}/erase`)).toMatchObject({ payer: null, balance });
      expect(await admin('verify')).toMatchObject({ agree: true, checked: 1 });
      for (const { stop } of pair) await stop();
      expect(await admin('status')).toMatchObject({ unfinishedErasures: [], instances: [] });
      expect(markersInFolder(data)).toEqual([]);
    },
    900_000,
  );
});
