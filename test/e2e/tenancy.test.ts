import { WriteConflict } from '../../packages/engine/src/kernel/errors';
import { backUp } from '../support/backups';
import { MUG } from '../support/client';
import { CLEAN, runRepair, runResolve, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { serve, skewedBy } from '../support/processes';
import { withOneOrder } from '../support/recovery';
import { openStorage } from '../support/storage';
import { useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
const backlogOf = async (api) => (await api.must('GET', '/admin/persistence')).backlog;

test.each([60, -60])(
  'background work goes on after its instance, %d minutes off, is killed',
  async (minutes) => {
    const { env, events, database } = await fresh('sqlite+grpc');
    const first = await serve({ ...env, ...skewedBy(minutes) });
    await eventually(async () =>
      expect(await database.sql('SELECT holder FROM leases')).not.toEqual([{ holder: 'nobody' }]),
    );
    await events.server.stop();
    await first.api.order();
    await first.kill();
    await events.server.restart();
    const { api } = await serve(env);
    await eventually(async () => expect((await backlogOf(api)).events).toBe(0));
  },
);

test('an instance that was paused while another database took its event store stops', async () => {
  const { env, path } = await withOneOrder(fresh, 'sqlite+grpc', 'events');
  const first = await serve(env);
  first.child.kill('SIGSTOP');
  const second = await serve({ ...env, DATABASE_URL: (await fresh('sqlite')).database.url });
  first.child.kill('SIGCONT');
  expect(await first.exited).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('in use with another database'),
  });
  await second.api.must('POST', `${path}/confirm`);
});

test('a copy that started while it could not reach the event store never writes to it', async () => {
  const { env, events, database, path, history } = await withOneOrder(fresh, 'sqlite+grpc', 'dual');
  const { database: copy } = await fresh('sqlite');
  await (
    await backUp(database)
  )(copy);
  await serve(env);
  await events.server.stop();
  const staging = await serve({ ...env, DATABASE_URL: copy.url });
  await staging.api.must('POST', `${path}/cancel`);
  await events.server.restart();
  expect(await staging.exited).toMatchObject({ code: 1 });
  expect(await history()).toHaveLength(3);
});

test('a restored database that served while its event store was down keeps both sides', async () => {
  const { env, events, add, run, backUp, refusal, id, path, skus } = await withOneOrder(
    fresh,
    'sqlite+grpc',
    'dual',
  );
  const restore = await backUp();
  await add({}, 'a');
  await restore();
  await events.server.stop();
  await run({}, async (api) => {
    for (const sku of ['x', 'y']) await api.must('POST', `${path}/items`, { ...MUG, sku });
    await events.server.restart();
    await eventually(async () => expect((await backlogOf(api)).blockedStreams).toBe(1));
  });
  expect(await refusal()).toContain(id);
  expect((await runRepair(env)).findings).toMatchObject([
    { id, kind: 'diverged', repaired: false },
  ]);
  expect(await runResolve(env, 'stream')).toMatchObject({ code: 0, resolved: 1 });
  expect(await skus()).toEqual(['a']);
  expect(await runVerify(env)).toMatchObject({ ...CLEAN, lagging: 0 });
});

test.each(['sqlite+grpc', 'sqlite+sqlite'])(
  '%s: an event store that is emptied under events takes no new order',
  async (layout) => {
    const { run, events } = await withOneOrder(fresh, layout, 'events');
    await run({}, async (api) => {
      if (events.server) events.server.wipe();
      else await events.sql('DELETE FROM events');
      expect(await api.post('/orders')).toMatchObject({
        status: 503,
        body: { code: 'event_store_behind' },
      });
      expect(await api.all('/orders')).toHaveLength(1);
      expect((await api.get('/health/ready')).status).toBe(503);
    });
  },
);

test('an instance that a switch evicts while it applies for the event store gets in', async () => {
  const { env, database } = await fresh('sqlite+sqlite');
  const open = () => openStorage({ ...env, PERSISTENCE: 'auto' });
  const tenancyOf = ({ runtime, eventStore }) => runtime.active.tenancyOf(eventStore);
  const [tenant, applicant] = [await open(), await open()];
  try {
    await tenancyOf(applicant).release();
    await tenancyOf(tenant).require();
    const membership = applicant.runtime.membership;
    const { store } = applicant.eventStore;
    const write = store.writeTenancy.bind(store);
    // Its watch would apply too, at a moment of its own.
    jest.spyOn(tenancyOf(applicant), 'watch').mockImplementation();
    jest
      .spyOn(store, 'writeTenancy')
      .mockImplementationOnce(async (read, application) => {
        await database.sql(`DELETE FROM instances WHERE id = '${membership.id}'`);
        await write(read, application);
        await eventually(async () => {
          expect((await store.readTenancy()).value.applicants).toEqual([]);
          expect(membership.joins).toBe(2);
        });
      })
      // Another evicted instance applies again at the same moment.
      .mockRejectedValueOnce(new WriteConflict('The tenancy has changed.'));

    await tenancyOf(applicant).require();
    expect((await store.readTenancy()).value.tenants).toHaveLength(2);
  } finally {
    await Promise.all([tenant.close(), applicant.close()]);
  }
});
