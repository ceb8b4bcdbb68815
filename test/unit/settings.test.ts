import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readEnvFile } from '../../src/infrastructure/config/env-file';
import { readSettings } from '../../src/infrastructure/config/settings';
import { settingsOf } from '../../packages/engine/src/persistence/config/options';
import { parseStoreAddress } from '../../packages/engine/src/persistence/config/store-address';
import { temporaryFolder } from '../support/stores';

const EXAMPLE = readFileSync(join(__dirname, '../../.env.example'), 'utf8');
const folder = temporaryFolder();
afterAll(folder.remove);

function settingsIn(content) {
  const path = join(folder.path, '.env');
  writeFileSync(path, content);
  return readSettings(readEnvFile(path));
}

describe('.env', () => {
  const TEXT = 'PERSISTENCE=events\nDATABASE_URL=sqlite:/données/commandes.db\n';

  test('the example holds the defaults, and every setting', () => {
    expect(settingsIn(EXAMPLE)).toEqual(readSettings({}));
    const asked = [];
    readSettings(new Proxy({}, { get: (_target, name) => void asked.push(name) }));
    expect(EXAMPLE.match(/^\w+(?==)/gm).sort()).toEqual(asked.sort());
  });

  test.each([
    ['a byte-order mark', `\ufeff${TEXT}`],
    ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
    [
      'a comment in a legacy code page',
      Buffer.concat([Buffer.from('# é\n', 'latin1'), Buffer.from(TEXT)]),
    ],
    ['CRLF', TEXT.replaceAll('\n', '\r\n')],
    ['CR', TEXT.replaceAll('\n', '\r')],
    ['quotes', TEXT.replace(/=(.*)/g, '="$1" # why')],
    ['stray spaces', TEXT.replace(/(.*)=(.*)/g, '  $1 = $2\t')],
    ['export', TEXT.replace(/^(?=\w)/gm, 'export ')],
    ['other letter case', TEXT.replace('PERSISTENCE=events', 'persistence=Events')],
  ])('with %s gives the clean settings', (_name, content) => {
    expect(settingsOf(settingsIn(content).persistence)).toMatchObject({
      mode: 'events',
      database: { path: '/données/commandes.db' },
    });
  });

  test.each([
    [Buffer.from(TEXT, 'latin1'), /line 2 is neither UTF-8 nor UTF-16/],
    [Buffer.from(TEXT, 'utf16le'), /UTF-16 with no byte-order mark/],
    [Buffer.from(TEXT, 'utf16le').swap16(), /UTF-16 with no byte-order mark/],
    ['PERSISTENCE: events', /line 1 is not of the form/],
    ['PERSISTENCE=“events”', /typographic quotes/],
    ['PERSISTENCE="events', /not closed/],
    ['DATABASE_URL=postgres://u:pa#ss@db/orders', /has a #/],
  ])('%s is refused with its cause', (content, cause) => {
    expect(() => settingsIn(content)).toThrow(cause);
  });
});

describe('settings', () => {
  test('one message names every bad one, and shows no secret', () => {
    const bad = {
      PERSISTENCE: 'both',
      DATABASE_URL: 'mysql://user:hunter2@db/orders',
      EVENT_STORE_URL: 'esdb:hunter2',
      PORT: '70000',
      API_KEYS: 'shop:hunter2',
      CORS_ORIGINS: '*',
      TRUSTED_PROXIES: '0.0.0.0/0',
      DEFAULT_CURRENCY: 'euro',
      IDEMPOTENCY_KEY_HOURS: '23',
    };
    for (const name of Object.keys(bad)) expect(() => readSettings(bad)).toThrow(`${name} `);
    expect(() => readSettings(bad)).not.toThrow('hunter2');
  });

  test('a time zone is named by its place', () => {
    const zoneOf = (text) => readSettings({ SHOP_TIME_ZONE: text }).shop.timeZone;
    expect(['', 'utc', 'europe/berlin'].map(zoneOf)).toEqual(['UTC', 'UTC', 'Europe/Berlin']);
    for (const text of ['Europe/Galway', 'BST', '+01:00'])
      expect(() => zoneOf(text)).toThrow(/SHOP_TIME_ZONE must .* Europe\/Berlin/);
  });

  test('only keys open the service to other machines', () => {
    expect(() => readSettings({ HOST: '0.0.0.0' })).toThrow(/loopback .* API_KEYS/);
    expect(readSettings({ HOST: '0.0.0.0', API_KEYS: 'a:read:a-long-enough-secret' }).host).toBe(
      '0.0.0.0',
    );
  });
});

describe.each(['p@ss:w/rd#?', '100%', 'a;b=c }"', 'pässwörd\\'])('the password %s', (password) => {
  describe.each([password, encodeURIComponent(password)])('written as %s', (written) => {
    test.each(['postgres://u:_@db:5432/orders', 'esdb://u:_@db:2113?tls=true'])(
      'reaches the driver from %s',
      (form) => {
        const { url, location } = parseStoreAddress(form.replace('_', written));
        expect(decodeURIComponent(new URL(url).password)).toBe(password);
        expect(location).toMatch(/^\w+:\/\/db:\d+(\/orders)?$/);
      },
    );

    test('reaches the driver from an mssql URL', () => {
      expect(parseStoreAddress(`mssql://u:${written}@db/orders`)).toMatchObject({
        password,
        port: 1433,
      });
    });
  });

  test('reaches the driver from a SQL Server connection string', () => {
    const pairs = `Server=tcp:db,1444;Database=orders;User Id=u;Password={${password.replaceAll('}', '}}')}}`;
    expect(parseStoreAddress(pairs)).toMatchObject({ password, host: 'db', port: 1444 });
  });
});
