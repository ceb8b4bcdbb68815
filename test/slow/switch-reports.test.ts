import { PersistenceAdmin } from 'ordertrail/persistence';
import { AGGREGATES } from '../../src/infrastructure/aggregates';
import { readSettings } from '../../src/infrastructure/config/settings';
import { persistenceOptions } from '../../src/infrastructure/persistence-options';
import { describeSwitch } from '../../packages/engine/src/persistence/health/switch-watch';
import { ActiveSetup } from '../../packages/engine/src/persistence/switching/active-setup';
import { visit } from '../support/console';
import { eventually } from '../support/eventually';
import { recordingLogger, serving } from '../support/in-process';
import { cli, launch, preloading, serve } from '../support/processes';
import { newSecret, startReceiver } from '../support/receiver';
import { seed } from '../support/storage';
import { useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
afterEach(() => jest.restoreAllMocks());

const STALLED = preloading('stalled-switch.cjs');

const storesAt = async ({ url }) => (await visit(url, '/console/stores')).words;
const switchTo = (mode, env) =>
  new PersistenceAdmin(
    persistenceOptions(readSettings(env), recordingLogger().log),
    AGGREGATES,
  ).switch(mode);

/** What would be reported after each time that `work` records its progress. */
async function reportsOf(work) {
  const writes = jest.spyOn(ActiveSetup.prototype, 'write');
  await work();
  return writes.mock.calls
    .map(([, { switching }]) => describeSwitch(switching, true).switchProgress)
    .filter((progress) => progress?.step);
}

// Each has three events, so that pages of the log end within an order.
const ORDERS = 685;

test.each([
  ['while serving', 'state', 'events', { fill_streams: ORDERS, find_streams: ORDERS }],
  ['while serving', 'dual', 'events', { compare: ORDERS, find_streams: ORDERS }],
  ['at a start', 'events', 'dual', { reconcile: ORDERS, catch_up: 0 }],
  ['to a new store', 'dual', 'dual', { copy_history: ORDERS, copy_streams: ORDERS, catch_up: 0 }],
])(
  '%s, from %s to %s, each step is named and counts each order once',
  async (how, from, to, steps) => {
    const { env } = await fresh('sqlite');
    await seed({ ...env, PERSISTENCE: from }, ORDERS);
    if (how === 'to a new store') env.EVENT_STORE_URL = (await fresh('sqlite')).env.DATABASE_URL;
    const reports = await reportsOf(() =>
      how === 'while serving'
        ? switchTo(to, { ...env, PERSISTENCE: 'auto' })
        : serving({ ...env, PERSISTENCE: to }, async () => {}),
    );
    Object.entries(steps).forEach(([name, count], index, all) => {
      const own = reports.filter(({ step }) => step.number === index + 1);
      expect(own[0]).toMatchObject({ step: { name, of: all.length }, done: 0 });
      expect(own.at(-1)).toMatchObject({ done: count, live: how === 'while serving' });
    });
  },
);

test('a switch shows as running while its process lives, and as interrupted once it is killed', async () => {
  const stores = await fresh('sqlite');
  await seed({ ...stores.env, PERSISTENCE: 'state' }, 3);
  const env = { ...stores.env, PERSISTENCE: 'auto' };
  const service = await serve(env);
  expect(await storesAt(service)).toContain('None are kept');

  const command = launch(['switch', 'events'], { ...env, ...STALLED });
  await eventually(async () =>
    expect(await storesAt(service)).toMatch(
      /Running Switching from state to events 3 of 3 orders done in step 1 of 2: writing events .* Each change is copied as events .* incomplete until the switch ends/,
    ),
  );
  await command.kill();

  expect(await storesAt(service)).toMatch(
    /Interrupted Switching .* Run ordertrail switch events to finish it, or ordertrail switch state to call it off.* Each change is copied as events/,
  );
  const expected = {
    mode: 'state',
    eventStore: { location: 'embedded', available: true },
    switchProgress: { running: false, live: true, step: { name: 'fill_streams' }, total: 3 },
  };
  expect(await service.api.must('GET', '/admin/persistence')).toMatchObject(expected);
  expect((await cli('status --json', env)).report).toMatchObject(expected);
  expect((await cli('status', env)).stdout).toMatch(
    /Switching +to events, interrupted. Run `ordertrail switch events` to finish it\nProgress .* in step 1 of 2/,
  );

  expect((await cli('switch state', env)).code).toBe(0);
  await eventually(async () => expect(await storesAt(service)).toContain('None are kept'));
  expect(await storesAt(service)).not.toContain('Switching');
});

test('so does a switch at a start', async () => {
  const { env } = await fresh('sqlite');
  await seed({ ...env, PERSISTENCE: 'state' }, 3);
  const start = launch([], { ...env, ...STALLED });
  await start.prints(/Switching from state to dual/);
  expect((await cli('status', env)).stdout).toMatch(/Switching +to dual, running/);
  await start.kill();
  expect((await cli('status', env)).stdout).toMatch(/interrupted. Start again with the same/);
});

test('a webhook that fails, is paused or is stopped says why', async () => {
  const names = { erp: 500, mailer: 429, old: 410 };
  const receivers = [];
  const { env } = await fresh('sqlite');
  for (const [name, status] of Object.entries(names)) {
    const own = await startReceiver();
    receivers.push(own);
    own.answer = (response) =>
      response.writeHead(status, status === 429 ? { 'retry-after': '600' } : {}).end();
    env[`WEBHOOK_${name.toUpperCase()}_URL`] = `${own.url}/private`;
    env[`WEBHOOK_${name.toUpperCase()}_SECRET`] = newSecret();
  }
  await serving(env, async (api, service) => {
    await api.order();
    await eventually(async () =>
      expect(await storesAt(service)).toMatch(
        /erp Failing .* The latest failure: HTTP 500.* mailer Paused .* It answered 429, so nothing is sent before .* old Stopped .* until you run ordertrail webhooks resend old/,
      ),
    );
    expect(await storesAt(service)).not.toContain('private');
  }).finally(() => Promise.all(receivers.map(({ stop }) => stop())));
});
