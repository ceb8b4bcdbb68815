import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { folder, prebuilt, tarball } from '../support/installing';
import { markersInFolder } from '../support/markers';
import { cli, serve } from '../support/processes';
import { ROOT, run } from '../support/shell';

const EXAMPLE = join(ROOT, 'examples/gift-cards');
const source = (file) => readFileSync(join(EXAMPLE, file), 'utf8');

test('the aggregate and its wiring take under 60 lines', () => {
  expect(
    (source('src/gift-card.ts') + source('src/persistence.ts')).match(/\n/g).length,
  ).toBeLessThan(60);
});

test('installed from the tarball, it survives races and repeats in every mode, verifies and erases', async () => {
  const cwd = folder('gift-cards');
  for (const name of ['package.json', 'tsconfig.json', 'src'])
    cpSync(join(EXAMPLE, name), join(cwd, name), { recursive: true });
  await run(cwd, 'npm', ['install', '--no-audit', '--no-fund', await tarball()], prebuilt);
  await run(cwd, 'npm', ['run', 'build']);
  // Older projects find the types without `exports`.
  await run(cwd, 'npx', 'tsc --noEmit --module commonjs --moduleResolution node10'.split(' '));

  const data = folder('cards');
  const env = { DATABASE_URL: `sqlite:${join(data, 'cards.db')}` };
  const admin = async (command) => {
    const { stdout, stderr, code } = await cli(command, env, { main: join(cwd, 'dist/admin.js') });
    expect([code, stderr]).toEqual([0, '']);
    return JSON.parse(stdout.trim().split('\n').at(-1));
  };
  const pair = await Promise.all([1, 2].map(() => serve(env, { main: join(cwd, 'dist/main.js') })));
  const [{ api }] = pair;
  const { id } = await api.must('POST', '/cards', { balance: 100, payer: 'ZQMARK-payer' });
  const tenTimes = async (headers) => {
    const redeem = (_, n) => pair[n % 2].api.post(`/cards/${id}/redeem`, { amount: 1 }, headers);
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
    expect(await tenTimes({ 'if-match': `"${version}"` })).toEqual([201, ...Array(9).fill(412)]);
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
}, 900_000);

test("the tutorial runs as printed, and its files are the example's", async () => {
  const page = readFileSync(join(ROOT, 'docs/tutorial.md'), 'utf8');
  const blocks = [...page.matchAll(/^```\w+(?: title="(.+)")?\n([^]*?)^```\n+(.*)/gm)];
  const script = blocks.map(([, file, text]) => {
    if (file) expect(text).toBe(source(file));
    return file ? `cat > ${file} <<'END'\n${text}END` : `echo STEP\n${text}`;
  });
  const cwd = folder('tutorial');
  const path = join(cwd, '..', 'tutorial.sh');
  writeFileSync(path, `trap 'kill $server 2>/dev/null || true' EXIT\n${script.join('\n')}`);
  const free = createServer().listen(0, '127.0.0.1');
  await new Promise((resolve) => free.once('listening', resolve));
  const PORT = String(free.address().port);
  await new Promise((resolve) => free.close(resolve));

  const output = await run(cwd, 'bash', ['-e', path], {
    ...prebuilt,
    PORT,
    ORDERTRAIL: await tarball(),
  });
  const steps = output.split('STEP\n').slice(1);
  const promises = blocks
    .filter(([, file]) => !file)
    .map(([, , , after]) => after.match(/(?<=`)"\w+":[^`]+(?=`)/g) ?? []);
  expect(promises.flat()).toHaveLength(6);
  for (const [n, promised] of promises.entries())
    for (const text of promised) expect(steps[n]).toContain(text);
}, 900_000);
