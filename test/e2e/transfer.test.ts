import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { importFile } from '../../src/cli/transfer';
import { MUG } from '../support/client';
import { CLEAN, invoke, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serving, start } from '../support/in-process';
import { cli, launch } from '../support/processes';
import { writeSteadily } from '../support/steady-writer';
import { seed } from '../support/storage';
import { createStores, temporaryFolder, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
const folder = temporaryFolder();
const path = join(folder.path, 'orders.jsonl');
let source, exported, lines;

function importBytes(bytes, env) {
  writeFileSync(path, bytes);
  return invoke(importFile, env, { operands: [path] });
}

beforeAll(async () => {
  source = await createStores('sqlite');
  await serving(source.env, async (api) => {
    for (const customerId of ['Åsa 😀', 'bé', 'c\uFFFD'])
      await api.order('pending', { customerId });
  });
  exported = (await cli('export', source.env)).stdout;
  lines = exported.trimEnd().split('\n');
});
afterAll(() => Promise.all([source.remove(), folder.remove()]));

async function indexesOf(database) {
  const indexes = await database.sql(
    "SELECT sql FROM sqlite_schema WHERE type = 'index' AND sql IS NOT NULL ORDER BY name",
  );
  return indexes.map(({ sql }) => sql.replace(/["\s]/g, ''));
}

test('an import leaves every index as the migrations made it', async () => {
  const { env, database } = await fresh('sqlite');
  await importBytes(exported, env);
  expect(await indexesOf(database)).toEqual(await indexesOf(source.database));
});

const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}\r\n`],
  ['UTF-16', (text) => utf16(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
  ['big-endian UTF-16', (text) => utf16(`\uFEFF${text}`).swap16()],
  ['U+FFFD in place of its escape', (text) => text.replaceAll('\\ufffd', '\uFFFD')],
])('a file with %s imports the same', async (_name, save) => {
  const { env } = await fresh('sqlite');
  expect(await importBytes(save(exported), env)).toMatchObject({ code: 0, imported: 3 });
  expect((await cli('export', env)).stdout).toBe(exported);
});

test('a file that release 0.2 wrote loads, with its history and keys', async () => {
  const { env } = await fresh('sqlite');
  const released = readFileSync(join(__dirname, '../fixtures/export-1.jsonl'), 'utf8');
  expect(await importBytes(released, env)).toMatchObject({ code: 0, imported: 3 });
  expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 3 });
  const contents = (text) =>
    text
      .trimEnd()
      .split('\n')
      .map((line) => ({ ...JSON.parse(line), check: '' }));
  expect(contents((await cli('export', env)).stdout)).toMatchObject(contents(released));
});

test('a file that is cut short or damaged is refused by line number, and leaves nothing', async () => {
  const { env, database } = await fresh('sqlite');
  for (const [text, fault] of [
    ['', /^Line 1 is missing/],
    [lines.slice(0, 4).join('\n'), /^Line 5 is missing/],
    [exported.slice(0, -150), /^Line 4 is not whole JSON/],
    [
      lines.with(2, lines[2].replace('"quantity":6', '"quantity":7')).join('\n'),
      /^Line 3 fails its check/,
    ],
    [lines.toSpliced(1, 1).join('\n'), /^Line 2 fails its check/],
    [exported + exported, /^Line 6 comes after the end/],
    [exported.replace('"version":1', '"version":2'), /^Line 1 .* newer release/],
    [utf16(exported), /^Line 1 .* UTF-16 with no byte-order mark/],
    [utf16(exported).swap16(), /^Line 1 .* UTF-16 with no byte-order mark/],
    [Buffer.from(exported.replaceAll('\\u00e9', 'é'), 'latin1'), /^Line \d .* legacy code page/],
    ['[]', /^Line 1 is not the beginning/],
  ]) {
    await expect(importBytes(text, env)).rejects.toThrow(fault);
  }
  expect(await database.sql('SELECT id FROM orders UNION ALL SELECT id FROM events')).toEqual([]);
  await expect(invoke(importFile, env, { operands: [`${path}.none`] })).rejects.toThrow(
    /Cannot read .*ENOENT/,
  );
});

test('stores that are not empty are refused', async () => {
  await expect(importBytes(exported, source.env)).rejects.toThrow(/already holds orders/);
  const { env } = await fresh('sqlite');
  await expect(
    importBytes(exported, { ...env, EVENT_STORE_URL: source.env.DATABASE_URL }),
  ).rejects.toThrow(/event store .* already holds orders/);
});

test('an import that is killed leaves nothing to serve, and is finished by running it again', async () => {
  const large = { ...(await fresh('sqlite')).env, PERSISTENCE: 'state' };
  await seed(large, 2000);
  writeFileSync(path, (await cli('export', large)).stdout);
  const { env, database } = await fresh('sqlite+sqlite');
  const killed = launch(['import', path], env);
  await eventually(async () =>
    expect(await database.sql('SELECT id FROM orders LIMIT 1')).toHaveLength(1),
  );
  await killed.kill();
  expect(await indexesOf(database)).not.toEqual(await indexesOf(source.database));

  await expect(start(env)).rejects.toThrow(/import .* was cut short/);
  const elsewhere = { ...env, DATABASE_URL: (await fresh('sqlite')).database.url };
  await expect(start(elsewhere)).rejects.toThrow(/holds an import that is not finished/);
  expect(await cli(`import ${path}`, env)).toMatchObject({ code: 0 });
  expect(await runVerify(env)).toMatchObject({ ...CLEAN, checked: 2000 });
  expect(await indexesOf(database)).toEqual(await indexesOf(source.database));
}, 180_000);

test.each(['dual', 'events'])(
  'an export beside traffic under %s holds each order at one version',
  async (PERSISTENCE) => {
    const { env } = await fresh('sqlite+sqlite');
    const { stdout } = await serving({ ...env, PERSISTENCE }, async (api) => {
      await api.must('POST', '/orders', { items: [MUG] });
      const stop = writeSteadily([api]);
      return cli('export', env).finally(stop);
    });
    const orders = stdout
      .trimEnd()
      .split('\n')
      .slice(1, -1)
      .map((line) => JSON.parse(line));
    expect(orders.length).toBeGreaterThan(1);
    expect(new Set(orders.map(({ id }) => id)).size).toBe(orders.length);
    for (const { version, state, events, keys } of orders) {
      expect([events.length - 1, state.items.length]).toEqual([version, version]);
      expect(keys.map(({ key }) => key)).toEqual(
        events.flatMap(({ metadata }) => metadata.receipt?.key ?? []),
      );
    }
  },
);
