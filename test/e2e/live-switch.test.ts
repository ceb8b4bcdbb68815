import { setTimeout as sleep } from 'node:timers/promises';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { eventually } from '../support/eventually';
import { cli, launch, serve } from '../support/processes';
import { seed } from '../support/storage';
import { useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();
const modeOf = async ({ api }) => (await api.must('GET', '/admin/persistence')).mode;

async function stores(mode, orders = 1, layout = 'sqlite') {
  const { env, database } = await fresh(layout);
  const ids = await seed({ ...env, PERSISTENCE: mode }, orders);
  /** Paused in the middle of a commit, a process would hold SQLite's one write lock. */
  const pause = async ({ child }) => {
    const lock = await database.lock();
    child.kill('SIGSTOP');
    await sleep(50);
    lock.close();
  };
  const midway = () =>
    eventually(async () =>
      expect((await database.sql('SELECT record FROM setup'))[0].record).toContain('"done":1000'),
    );
  return { env: { ...env, PERSISTENCE: 'auto' }, database, ids, pause, midway };
}

test('auto is dual in a new database', async () => {
  const { env } = await fresh('sqlite');
  expect(await modeOf(await serve({ ...env, PERSISTENCE: 'auto' }))).toBe('dual');
});

test('it is refused, by name, beside an instance that is pinned or has another event store', async () => {
  const { env } = await stores('state');
  const pinned = await serve({ ...env, PERSISTENCE: 'state' });
  const { EVENT_STORE_URL } = (await fresh('sqlite+sqlite')).env;
  const astray = await serve({ ...env, EVENT_STORE_URL });
  const naming = ({ child }, why) => ({
    code: 1,
    stderr: expect.stringMatching(`${why}.*process ${child.pid} `),
  });
  expect(await cli('switch dual', env)).toMatchObject(naming(pinned, 'pinned'));
  await pinned.stop();
  expect(await cli('switch dual', env)).toMatchObject(naming(astray, 'another event store'));
  expect(await modeOf(astray)).toBe('state');
});

test.each([
  ['dual', 'events'],
  ['events', 'state'],
])('if the two sides differ, %s goes on instead of %s', async (from, to) => {
  const { env, database, ids } = await stores(from);
  const service = await serve(env);
  await database.sql(`UPDATE orders SET shipping_city = 'Cork'`);
  expect(await cli(`switch ${to}`, env)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(`${from} goes on.*${ids[0]}`),
  });
  await service.api.order();
  expect((await cli('status --json', env)).report).toMatchObject({ mode: from, switchingTo: null });
});

test('one that is killed leaves the old mode, is joined by a new instance, and is finished by two at once', async () => {
  const { env, ids, midway, database } = await stores('state', 3000);
  const first = await serve(env);
  const command = launch(['switch', 'events'], env);
  await midway();
  await command.kill();
  expect((await cli('status --json', env)).report).toMatchObject({
    mode: 'state',
    switchingTo: 'events',
    switchProgress: { done: expect.any(Number), total: 3000 },
  });
  expect(await cli('serve', { ...env, PERSISTENCE: 'state' })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('PERSISTENCE=auto'),
  });
  const second = await serve(env);
  const path = `/orders/${ids.toSorted().at(-1)}`;
  await second.api.must('POST', `${path}/items`, MUG);

  const both = await Promise.all([1, 2].map(() => cli('switch events', env)));
  expect(both.map(({ code }) => code)).toEqual([0, 0]);
  expect(both.filter(({ stderr }) => stderr.includes('Resuming the switch'))).toHaveLength(1);
  expect(await first.api.must('POST', `${path}/confirm`)).toMatchObject({ version: 4 });
  expect(await modeOf(first)).toBe('events');
  expect(
    await database.sql(`SELECT COUNT(*) AS n FROM events WHERE type = 'OrderImported'`),
  ).toEqual([{ n: 3000 }]);
  expect(await runVerify(env)).toMatchObject(CLEAN);
}, 180_000);

test('one that is paused is taken over, and ends well when it wakes', async () => {
  const { env, midway, pause } = await stores('state', 3000);
  const paused = launch(['switch', 'dual'], env);
  await midway();
  await pause(paused);
  expect(await cli('switch dual', env)).toMatchObject({ code: 0 });
  paused.child.kill('SIGCONT');
  expect(await paused.exited).toMatchObject({ code: 0 });
  expect((await cli('status --json', env)).report).toMatchObject({
    mode: 'dual',
    switchingTo: null,
  });
}, 180_000);

test.each(['sqlite', 'sqlite+grpc'])(
  '%s: an instance that slept through a switch serves no stale order',
  async (layout) => {
    const { env, ids, pause } = await stores('events', 1, layout);
    const [awake, asleep] = await Promise.all([serve(env), serve(env)]);
    await pause(asleep);
    expect(await cli('switch state', env)).toMatchObject({ code: 0 });
    const path = `/orders/${ids[0]}`;
    const changed = await awake.api.must('POST', `${path}/items`, MUG);
    const read = asleep.api.must('GET', path);
    asleep.child.kill('SIGCONT');
    expect(await read).toEqual(changed);
    expect(await asleep.api.must('POST', `${path}/confirm`)).toMatchObject({ version: 4 });
  },
);
