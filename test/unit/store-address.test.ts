import { readSettings } from '../../src/infrastructure/config/settings';
import { settingsOf } from '../../packages/engine/src/persistence/config/options';
import { parseSqlAddress } from '../../packages/engine/src/persistence/config/store-address';
import { poolConfig } from '../../packages/engine/src/persistence/database/engines/sql-server/sql-server-login';

describe("a PostgreSQL store's location", () => {
  const locationOf = (query) => parseSqlAddress(`postgres://u:p@db:5432/shop${query}`).location;

  test('tells apart the URLs whose query leads elsewhere', () => {
    const queries = [
      '',
      '?host=other',
      '?host=/run/a',
      '?host=/run/b',
      '?port=5433',
      '?options=-c%20search_path%3Da',
      '?options=--search_path=b',
    ];
    expect(new Set(queries.map(locationOf)).size).toBe(queries.length);
  });

  test.each(['?sslmode=require', '?password=secret', '?host=DB', '?options=-c%20jit%3Doff'])(
    'is the same with %s',
    (query) => expect(locationOf(query)).toBe('postgres://db:5432/shop'),
  );
});

test.each(['postgres://u:p@db/shop', 'mssql://u:p@db/shop'])(
  "the event store at %s is in the database's schema, unless it is given its own",
  (url) => {
    const env = { DATABASE_URL: url, EVENT_STORE_URL: url, DATABASE_SCHEMA: 'a' };
    const isOneStore = ({ database, eventStore }) => database.location === eventStore.location;
    expect(isOneStore(settingsOf(readSettings(env).persistence))).toBe(true);
    expect(
      isOneStore(settingsOf(readSettings({ ...env, EVENT_STORE_SCHEMA: 'b' }).persistence)),
    ).toBe(false);
    expect(() => readSettings({ ...env, DATABASE_SCHEMA: 'a"; --' })).toThrow(
      /DATABASE_SCHEMA must/,
    );
  },
);

describe.each([
  ['connection string', (options) => `Server=db;Database=shop;User Id=u;Password=p;${options}`],
  [
    'URL',
    (options) => `mssql://u:p@db/shop?${options.replaceAll(';', '&').replace(/ (?=[^&]*=)/g, '')}`,
  ],
])("SQL Server's options in a %s", (_form, written) => {
  test('reach the driver', () => {
    const address = parseSqlAddress(
      written('MultiSubnetFailover=True;Host Name In Certificate=x.example'),
    );
    expect(poolConfig(address, {}).options).toMatchObject({
      multiSubnetFailover: true,
      serverName: 'x.example',
    });
  });

  test("that Azure's portal writes are taken", () => {
    const options =
      'Persist Security Info=False;MultipleActiveResultSets=False;Encrypt=True;' +
      'TrustServerCertificate=False;Connection Timeout=30;Authentication=Sql Password';
    expect(parseSqlAddress(written(options))).toMatchObject({ encrypt: true });
  });

  test.each([
    ['Authentication=Active Directory Password', /authentication, which is not supported/],
    ['Integrated Security=SSPI', /integratedsecurity, which is not supported/],
    ['ApplicationIntent=ReadOnly', /applicationintent/],
    ['Failover Partner=other', /failoverpartner/],
    ['MultiSubnetFailover=maybe', /true or false/],
    ['Encrpyt=strict', /unknown option/],
  ])('are refused with %s', (option, cause) => {
    expect(() => parseSqlAddress(written(option))).toThrow(cause);
  });
});
