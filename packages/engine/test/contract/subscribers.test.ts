import { setTimeout as sleep } from 'node:timers/promises';
import { StoreHealth } from '@ordertrail/engine/kernel';
import { OnChange, PersistenceAdmin } from '@ordertrail/engine/persistence';
import { Injectable, Module, Scope } from '@nestjs/common';
import { backUp } from '../../../../test/support/backups';
import { eventually } from '../../../../test/support/eventually';
import { optionsOf } from '../../../../test/support/gift-cards';
import { IS_FULL } from '../../../../test/support/matrix';
import { randomFrom } from '../../../../test/support/random';
import {
  ARRANGEMENTS,
  databaseLayouts,
  describeEach,
  LAYOUTS,
  ON_SERVERS,
  SWITCHING_LAYOUTS,
  useFreshStores,
} from '../../../../test/support/stores';
import { useShortTimings } from '../../../../test/support/timings';
import { Runtime } from '../../src/persistence/runtime';
import { defineStock, withStock } from '../stock';

useShortTimings();
const fresh = useFreshStores();
const stock = defineStock();
const under = async (layout, PERSISTENCE) => {
  const stores = await fresh(layout);
  return { ...stores, env: { ...stores.env, PERSISTENCE } };
};

function moduleWith(handle, options = {}, scope = Scope.DEFAULT) {
  @Injectable({ scope })
  class Listener {
    @OnChange(stock, { name: 'listener', ...options })
    on(change) {
      return handle(change);
    }
  }
  @Module({ providers: [Listener] })
  class Listening {}
  return Listening;
}

const plain = (env, work) => withStock(env, work, stock);
const listening = (env, handle, work, options) =>
  withStock(env, (host) => work({ ...host, health: host.app.get(StoreHealth) }), stock, [
    moduleWith(handle, options),
  ]);
const caughtUp = ({ health }) => health.untilCaughtUp(60_000);
const versionsOf = (changes, id) =>
  changes.filter(({ aggregateId }) => aggregateId === id).map(({ version }) => version);
const upTo = (last) => Array.from({ length: last + 1 }, (_, n) => n);

describeEach(SWITCHING_LAYOUTS)('%s', (layout) => {
  test('each change arrives once and in order, from two instances, through failures and switches', async () => {
    const { env } = await under(layout, 'auto');
    const { below, pick } = randomFrom(3);
    const [handled, failed] = [[], new Set()];
    const handle = async (change) => {
      await sleep(below(3));
      if (below(25) === 0 && !failed.has(change.aggregateId)) {
        failed.add(change.aggregateId);
        throw new Error('Not now');
      }
      handled.push(change);
    };
    await listening(env, handle, (one) =>
      plain(env, async (other) => {
        const ids = await Promise.all(Array.from({ length: 8 }, () => one.add({})));
        for (const mode of ['state', 'events', 'dual', 'state']) {
          const write = async () => {
            for (let n = 0; n < 12; n++)
              await pick([one, other]).set(pick(ids), { warehouse: mode });
          };
          await Promise.all([one.admin.switch(mode).then(write), write(), write()]);
        }
        await caughtUp(one);
        expect(failed.size).toBeGreaterThan(0);
        for (const id of ids)
          expect(versionsOf(handled, id)).toEqual(upTo((await one.store.load(id)).version));
        expect(new Set(handled.map(({ id }) => id)).size).toBe(handled.length);
      }),
    );
  });
});

describeEach(ARRANGEMENTS)('$mode on $layout', ({ layout, mode }) => {
  test('it gets the events of its types once they are committed, and they are then deleted', async () => {
    const { env, database } = await under(layout, mode);
    const seen = [];
    let store;
    const handle = async (change) =>
      seen.push([change, (await store.load(change.aggregateId)).version]);
    await listening(
      env,
      handle,
      async (host) => {
        ({ store } = host);
        const id = await host.add({});
        await expect(
          store.change(id, {}, (item) => [item.reserve('p', 1), item.reserve('q', -1)]),
        ).rejects.toThrow('negative');
        await store.change(id, { caller: 'ada', idempotencyKey: 'k' }, (item) => [
          item.reserve('p', 2),
          item.set({ sku: 'a' }),
        ]);
        await caughtUp(host);
        const event = {
          type: 'Reserved',
          data: { order: 'p', quantity: 2 },
          id: expect.any(String),
          aggregateId: id,
          version: 1,
          occurredAt: expect.any(String),
          caller: 'ada',
          requestId: null,
        };
        expect(seen).toEqual([
          [{ id: expect.any(String), aggregateId: id, version: 2, events: [event] }, 2],
        ]);
        expect(await database.sql('SELECT * FROM ordertrail_deliveries')).toEqual([]);
      },
      { types: ['Reserved'] },
    );
  });

  test('a command queues for it while it is away, and an erasure reaches what waits', async () => {
    const { env, database } = await under(layout, mode);
    await listening(
      env,
      () => {},
      () => {},
    );
    const id = await plain(env, ({ add }) => add({ buyer: 'ZQMARK' }));
    const queued = async () =>
      JSON.stringify(await database.sql('SELECT events FROM ordertrail_deliveries'));
    expect(await queued()).toContain('ZQMARK');
    const quiet = { log() {}, warn() {}, error() {} };
    const admin = new PersistenceAdmin({ ...optionsOf(env), logger: quiet }, [stock]);
    await admin.erase({
      selection: { aggregate: stock, where: { id }, erase: (item) => item.erase() },
    });
    expect(await queued()).not.toContain('ZQMARK');
    const events = [];
    await listening(env, (change) => events.push(...change.events), caughtUp);
    expect(events).toMatchObject([{ type: 'Set', data: { buyer: null } }, { type: 'Erased' }]);
  });
});

describeEach(databaseLayouts())('%s', (layout) => {
  test.each(
    [
      ['fails', () => Promise.reject(new RangeError('Ada is out of range'))],
      ['hangs', () => new Promise(() => {})],
    ].filter(([how]) => IS_FULL || ON_SERVERS === (how === 'fails')),
  )(
    'a handler that %s holds up that aggregate alone, however long its backlog',
    async (how, stick) => {
      const { env } = await fresh(layout);
      const handled = [];
      const handle = (change) =>
        change.events[0].data.sku === 'stuck' ? stick() : handled.push(change);
      const stuck = await listening(env, handle, async ({ add, set, health, logged }) => {
        const id = await add({ sku: 'stuck' });
        for (let n = 0; n < 320; n++) await set(id, { warehouse: `${n}` });
        const other = await add({});
        await eventually(async () =>
          expect([versionsOf(handled, other), (await health.subscribers())[0].lag]).toEqual([
            [0],
            321,
          ]),
        );
        const oldestFailure = {
          aggregateId: id,
          attempts: expect.any(Number),
          error: 'RangeError',
        };
        expect((await health.report()).subscribers).toEqual([
          {
            name: 'listener',
            aggregate: 'stock',
            lag: 321,
            lagSeconds: expect.any(Number),
            ...(how === 'fails'
              ? { failing: 1, oldestFailure }
              : { failing: 0, oldestFailure: null }),
          },
        ]);
        await expect(health.untilCaughtUp(50)).rejects.toThrow('not caught up: listener');
        expect(logged.some((line) => /listener has failed.*out of range/.test(line))).toBe(
          how === 'fails',
        );
        return id;
      });
      await listening(env, (change) => handled.push(change), caughtUp);
      expect(versionsOf(handled, stuck)).toEqual(upTo(320));
    },
  );

  test('an instance that was running before it was added queues for it, until it is removed', async () => {
    const { env, database } = await fresh(layout);
    await plain(env, async (old) => {
      const id = await old.add({});
      const handled = [];
      await listening(
        env,
        (change) => handled.push(change),
        async (host) => {
          await old.set(id, { sku: 'a' });
          await caughtUp(host);
        },
      );
      expect(versionsOf(handled, id)).toEqual([1]);
      await old.set(id, { sku: 'b' });
      await expect(old.admin.removeSubscriber('other')).rejects.toThrow('no subscriber other');
      expect(await old.admin.removeSubscriber('listener')).toBe(1);
      await old.set(id, { sku: 'c' });
      expect(await database.sql('SELECT * FROM ordertrail_deliveries')).toEqual([]);
    });
  });
});

describeEach(LAYOUTS.filter((layout) => layout.includes('+')))('%s', (layout) => {
  test('a change whose save was cut short after its append arrives all the same', async () => {
    const { env } = await under(layout, 'events');
    const handled = [];
    await listening(
      env,
      (change) => handled.push(change),
      async (host) => {
        const id = await host.add({});
        const { store } = host.app.get(Runtime).active.syncOf(stock).streams;
        const append = store.append.bind(store);
        jest
          .spyOn(store, 'append')
          .mockImplementationOnce((...args) =>
            append(...args).then(() => Promise.reject(new Error('Killed'))),
          );
        await expect(
          host.store.change(id, {}, (item) => [item.reserve('p', 1), item.reserve('q', 1)]),
        ).rejects.toThrow('Killed');
        await host.set(id, { sku: 'a' });
        await caughtUp(host);
        expect(handled.map(({ version, events }) => [version, events.length])).toEqual([
          [0, 1],
          [2, 2],
          [3, 1],
        ]);
      },
    );
  });
});

(ON_SERVERS ? describe.skip : describe)('on SQLite', () => {
  test('after a restore, the changes that the rows catch up with come again under their ids', async () => {
    const { env, database } = await under('sqlite+sqlite', 'events');
    const [first, second] = [[], []];
    const id = await listening(
      env,
      () => {},
      async (host) => await host.add({}).finally(() => caughtUp(host)),
    );
    const restore = await backUp(database);
    await listening(
      env,
      (change) => first.push(change),
      async (host) => {
        // More events than one piece of a stream holds.
        await host.store.change(id, {}, (item) => upTo(600).forEach((n) => item.reserve('p', n)));
        await host.set(id, { sku: 'a' });
        await caughtUp(host);
      },
    );
    await restore();
    await listening(env, (change) => second.push(change), caughtUp);
    expect([first.length, second]).toEqual([2, first]);
  });

  test('a handler that returns late does not tick off a later change that has taken its place', async () => {
    const { env, database } = await fresh('sqlite');
    const versions = [];
    let finish;
    const handle = ({ version }) =>
      versions.push(version) === 1 && new Promise((resolve) => (finish = resolve));
    await listening(env, handle, async (host) => {
      const id = await host.add({});
      await eventually(() => expect(versions).toEqual([0]));
      // As another instance does that has had the lease meanwhile.
      await database.sql('DELETE FROM ordertrail_deliveries');
      await host.set(id, { sku: 'a' });
      finish();
      await caughtUp(host);
      expect(versions).toEqual([0, 1]);
    });
  });

  test('a subscriber that could not work is refused by name', async () => {
    const { env } = await fresh('sqlite');
    const starting = (imports, aggregate = stock) => withStock(env, () => {}, aggregate, imports);
    expect(() => moduleWith(null, { name: 'a b' })).toThrow('"a b" cannot name');
    expect(() => moduleWith(null, { types: ['Reserve'] })).toThrow('must be among Set, Reserved');
    await expect(starting([moduleWith(), moduleWith()])).rejects.toThrow(
      'Two subscribers are named listener',
    );
    await expect(starting([moduleWith(null, {}, Scope.REQUEST)])).rejects.toThrow('singleton');
    await expect(starting([moduleWith()], defineStock())).rejects.toThrow('forFeature');
  });
});
