// Each test does what a message or the docs advise, and expects the trouble to be over. The remedies
// for restores, prefixes, rights and imports are followed where those are tested.
import { jsonEvent } from '@eventstore/db-client';
import { migrate, switchMode } from '../../src/cli/maintenance';
import { resolve } from '../../src/cli/resolve';
import { exportAll } from '../../src/cli/transfer';
import { verify } from '../../src/cli/verify';
import {
  CLEAN,
  invoke,
  printed,
  runErase,
  runRepair,
  runResolve,
  runVerify,
} from '../support/commands';
import { describeOnServer, LAYOUT } from '../support/event-store-db';
import { serving, start } from '../support/in-process';
import { MARKED, markersInStore } from '../support/markers';
import { backUp } from '../support/backups';
import { withOneOrder } from '../support/recovery';
import { seed } from '../support/storage';
import { ON_SERVERS, useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
const runSwitch = (env, mode) => invoke(switchMode, env, { operands: [mode] });
const customer = MARKED.customerId;

/** An operator who reads what `verify` and `resolve` print. `giveUp` is their last resort. */
async function followVerify(env, giveUp) {
  const { drifted, repairable } = await runVerify(env);
  const { output } = await printed(verify, env);
  expect(output.includes('`ordertrail verify --repair` mends')).toBe(repairable > 0);
  expect(output.includes('`ordertrail resolve ID`')).toBe(repairable < drifted);
  const { repaired, findings } = await runRepair(env);
  expect(repaired).toBe(repairable);
  for (const { id } of findings.filter((finding) => !finding.repaired)) {
    const tried = await printed(resolve, env, { options: { keep: 'rows' }, operands: [id] });
    if (tried.code === 0) continue;
    expect(tried.output).toMatch(/delete the order's events in SQL, or tombstone its stream/);
    await giveUp(`order-${id}`);
    await runResolve(env, 'rows', id);
  }
  expect(await runVerify(env)).toMatchObject(CLEAN);
  return drifted;
}

describe.each(['dual', 'events'])('under %s, what verify advises mends', (mode) => {
  async function damaged(layout, damages) {
    const stores = await fresh(layout);
    const env = { ...stores.env, PERSISTENCE: mode };
    const ids = await seed(env, damages.length);
    for (const [n, damage] of damages.entries()) await damage(stores, `order-${ids[n]}`, ids[n]);
    return { ...stores, env };
  }

  (ON_SERVERS ? test.skip : test)('every damage to SQL tables', async () => {
    const damages = [
      ...[0, 1, 2].flatMap((version) => [
        `UPDATE events SET data = '{}' WHERE stream = :stream AND version = ${version}`,
        `UPDATE events SET data = 'not JSON' WHERE stream = :stream AND version = ${version}`,
        `UPDATE events SET type = 'Unknown' WHERE stream = :stream AND version = ${version}`,
        `DELETE FROM events WHERE stream = :stream AND version = ${version}`,
      ]),
      'DELETE FROM events WHERE stream = :stream',
      'DELETE FROM orders WHERE id = :id',
      `UPDATE orders SET shipping_city = 'Cork' WHERE id = :id`,
      `UPDATE orders SET version = 9, updated_at = '2001-01-01T00:00:00.000Z' WHERE id = :id`,
    ];
    const { env, database } = await damaged(
      'sqlite',
      damages.map(
        (sql) =>
          ({ database }, stream, id) =>
            database.sql(sql.replace(':stream', `'${stream}'`).replace(':id', `'${id}'`)),
      ),
    );
    const giveUp = (stream) => database.sql(`DELETE FROM events WHERE stream = '${stream}'`);
    expect(await followVerify(env, giveUp)).toBe(damages.length);
  });

  describeOnServer('on EventStoreDB', () =>
    test('every damage to a stream, with its rows and without', async () => {
      const kinds = [
        (events, stream) => events.tombstone(stream),
        (events, stream) => events.deleteStream(stream),
        (events, stream) => events.truncate(stream, 1),
        (events, stream) =>
          events.using((client) =>
            client.appendToStream(
              (events.prefix ?? '') + stream,
              jsonEvent({ type: 'Odd', data: {} }),
            ),
          ),
      ];
      const damages = kinds.flatMap((kind) => [
        ({ events }, stream) => kind(events, stream),
        async ({ events, database }, stream, id) => {
          await kind(events, stream);
          await database.sql(`DELETE FROM orders WHERE id = '${id}'`);
        },
      ]);
      const { env, events } = await damaged(LAYOUT, damages);
      expect(await followVerify(env, events.tombstone)).toBe(damages.length);
    }),
  );
});

describeOnServer('advice about', () => {
  test('a copy of the database gives it streams of its own', async () => {
    const { env, database, run, refusal, skus, add } = await withOneOrder(fresh, LAYOUT, 'events');
    const copy = (await fresh('sqlite')).database;
    await (
      await backUp(database)
    )(copy);
    const staging = { DATABASE_URL: copy.url, EVENT_STREAM_PREFIX: `s${env.EVENT_STREAM_PREFIX}` };
    await run({}, async () => {
      expect(await refusal({ DATABASE_URL: copy.url })).toMatch(/its own .*EVENT_STREAM_PREFIX/);
      expect(await refusal(staging)).toMatch(/a copy .* PREVIOUS_EVENT_STORE_URL to "lost"/);
      expect(await add({ ...staging, PREVIOUS_EVENT_STORE_URL: 'lost' }, 'a')).toEqual([201]);
    });
    expect(await skus()).toEqual([]);
  });

  test('history that stayed behind brings it all', async () => {
    const { add, run, env, history } = await withOneOrder(fresh, LAYOUT, 'dual');
    const { EVENT_STORE_URL: old } = (await fresh('sqlite+sqlite')).env;
    await add({ EVENT_STORE_URL: old }, 'a', 'b');
    await add({}, 'c');
    const back = { EVENT_STORE_URL: old, PREVIOUS_EVENT_STORE_URL: env.EVENT_STORE_URL };
    const forth = { PREVIOUS_EVENT_STORE_URL: old };
    await add(back);
    expect(await run(forth, (_api, { logs }) => JSON.stringify(logs))).toMatch(/Move back/);
    await add(back);
    const anew = { ...forth, EVENT_STREAM_PREFIX: `n${env.EVENT_STREAM_PREFIX}` };
    expect(await history(anew)).toEqual(expect.arrayContaining(['3 ItemAdded', '4 ItemAdded']));
  });

  test('an erasure that a foreign event holds up finishes it', async () => {
    const { env, events } = await fresh(LAYOUT);
    const { id } = await serving(env, (api) => api.order('cancelled', MARKED));
    await events.using((client) =>
      client.appendToStream(
        `${events.prefix ?? ''}order-${id}`,
        jsonEvent({ type: 'Odd', data: {} }),
      ),
    );
    expect(await runErase(env, { customer })).toMatchObject({ code: 1, erased: 1 });
    await events.tombstone(`order-${id}`);
    expect(await runResolve(env, 'rows', id)).toMatchObject({ code: 0 });
    expect(await runErase(env)).toMatchObject({ code: 0, finished: true });
  });
});

(ON_SERVERS ? describe.skip : describe)('advice about', () => {
  async function withOrder(layout, PERSISTENCE) {
    const stores = await fresh(layout);
    const env = { ...stores.env, PERSISTENCE };
    return { ...stores, env, ...(await serving(env, (api) => api.order('cancelled', MARKED))) };
  }

  test('an emptied event store, from any command, fills it again', async () => {
    const { env, events, id } = await withOrder('sqlite+grpc', 'events');
    const recorded = await events.using(async (client) => {
      for await (const { event } of client.readStream('ordertrail_identity')) return event.data.id;
    });
    events.server.wipe();
    const commands = [
      () => runResolve(env, 'rows', id),
      () => runRepair(env),
      () => runErase(env, { customer }),
      () => runErase(env, { lost: recorded }),
    ];
    for (const command of commands) await expect(command()).rejects.toThrow('PERSISTENCE=dual');
    await expect(printed(exportAll, env)).rejects.toThrow('PREVIOUS_EVENT_STORE_URL to "lost"');
    const exported = await printed(exportAll, { ...env, PREVIOUS_EVENT_STORE_URL: 'lost' });
    expect(exported.output).toContain(id);
    await serving({ ...env, PERSISTENCE: 'dual' }, () => {});
    expect(await runErase(env, { customer, lost: recorded })).toMatchObject({ code: 0, erased: 1 });
  });

  test('a switch that was cut short finishes it, beside an instance', async () => {
    const { env, database, id } = await withOrder('sqlite', 'auto');
    const switching = '{"mode":"events","live":{"by":"a process that was killed"}}';
    await database.sql(
      `UPDATE setup SET record = json_set(record, '$.switching', json('${switching}'))`,
    );
    const commands = [() => runVerify(env), () => runResolve(env, 'rows', id), () => runErase(env)];
    await serving(env, async () => {
      for (const command of [...commands, () => start({ ...env, PERSISTENCE: 'dual' })])
        await expect(command()).rejects.toThrow('`ordertrail switch events`');
      await runSwitch(env, 'events');
      expect(await runVerify(env)).toMatchObject({ ...CLEAN, mode: 'events' });
    });
  });

  test.each([
    ['a move', (url) => ({ EVENT_STORE_URL: '', PREVIOUS_EVENT_STORE_URL: url })],
    ['state', () => ({ PERSISTENCE: 'state' })],
  ])('the old schema of a store that %s left behind migrates it', async (_name, leave) => {
    const { env: first, events } = await withOrder('sqlite+sqlite', 'dual');
    const env = { ...first, ...leave(events.url) };
    await serving(env, () => {});
    await events.sql('DROP TABLE ordertrail_write_probes');
    await events.sql(`DELETE FROM ordertrail_migrations WHERE name LIKE 'CreateWriteProbes%'`);
    expect(await runErase(env, { customer })).toMatchObject({ code: 1, erased: 1 });
    expect((await invoke(migrate, env)).migrated).toHaveLength(2);
    expect(await runErase(env)).toMatchObject({ code: 0, finished: true });
  });

  test('an event that is not JSON finishes an erasure', async () => {
    const { env, database } = await withOrder('sqlite', 'events');
    await database.sql(`UPDATE events SET data = '!' || data WHERE version = 1`);
    expect(await runErase(env, { customer })).toMatchObject({ code: 1, erased: 1 });
    await database.sql('UPDATE events SET data = substr(data, 2) WHERE version = 1');
    expect(await runErase(env)).toMatchObject({ code: 0, finished: true });
    expect(await markersInStore(database)).toEqual([]);
    await followVerify(env, () => {});
  });

  test('a database that keeps no events lets verify run', async () => {
    const { env } = await withOrder('sqlite', 'state');
    await expect(runVerify(env)).rejects.toThrow('Serve it under `dual`');
    await serving({ ...env, PERSISTENCE: 'dual' }, () => {});
    expect(await runVerify(env)).toMatchObject(CLEAN);
  });

  test('stray copies in a SQLite file vacuums it', async () => {
    const { env, database } = await fresh('sqlite');
    await serving(env, (api) => api.order('cancelled'));
    await database.sql(`CREATE TABLE gone AS SELECT '${'ZQMARK-freed '.repeat(5000)}' AS text`);
    await database.sql('DROP TABLE gone');
    expect(await markersInStore(database)).toContain('ZQMARK-freed');
    expect(await runErase(env)).toMatchObject({ code: 0, erased: 0 });
    expect(await markersInStore(database)).toEqual([]);
  });
});
