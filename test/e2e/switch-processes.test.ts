import { setTimeout as sleep } from 'node:timers/promises';
import { MUG } from '../support/client';
import { CLEAN, runVerify } from '../support/commands';
import { serving } from '../support/in-process';
import { cli, launch, serve } from '../support/processes';
import { seed } from '../support/storage';
import { useFreshStores } from '../support/stores';
import { useShortTimings } from '../support/timings';

useShortTimings();
const fresh = useFreshStores();

test('a switch is refused beside a running instance, and goes ahead once that is killed', async () => {
  const { env } = await fresh('sqlite');
  const old = await serve({ ...env, PERSISTENCE: 'state' });
  const order = await old.api.order();
  expect(await cli('serve', env)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(
      new RegExp(
        `^ordertrail: .*process ${old.child.pid}.*PERSISTENCE=state.*Stop every instance.*\n$`,
      ),
    ),
  });
  await old.api.order();
  await old.kill();
  expect(await serving(env, (api) => api.must('GET', `/orders/${order.id}`))).toEqual(order);
});

test.each([
  ['state', 'events', 'sqlite'],
  ['events', 'state', 'sqlite+grpc'],
])(
  'an instance under %s that was paused through a switch to %s can no longer write',
  async (from, to, layout) => {
    const { env, database } = await fresh(layout);
    const old = await serve({ ...env, PERSISTENCE: from });
    const order = await old.api.order();
    // Paused in the middle of a commit, it would hold SQLite's one write lock.
    const lock = await database.lock();
    old.child.kill('SIGSTOP');
    await sleep(50);
    lock.close();
    const late = old.api.post(`/orders/${order.id}/items`, MUG).catch(() => ({ status: 503 }));

    await serving({ ...env, PERSISTENCE: to }, async (api) => {
      old.child.kill('SIGCONT');
      expect((await late).status).toBe(503);
      expect(await old.exited).toMatchObject({
        code: 1,
        stderr: expect.stringContaining('may no longer write'),
      });
      expect(await api.all('/orders')).toEqual([order]);
    });
    await serving({ ...env, PERSISTENCE: 'dual' }, async (api) =>
      expect(await api.all('/orders')).toEqual([order]),
    );
    expect(await runVerify(env)).toMatchObject(CLEAN);
  },
);

test('a switch that is killed resumes, and imports each order once', async () => {
  const { env, database } = await fresh('sqlite');
  await seed({ ...env, PERSISTENCE: 'state' }, 5000);
  const imports = async () => (await database.sql('SELECT COUNT(*) AS n FROM events'))[0].n;

  const first = launch([], env);
  await first.prints(/"done":1000,"total":5000/);
  await first.kill();
  expect(await imports()).toBeLessThan(5000);
  expect((await cli('status --json', env)).report).toMatchObject({
    mode: 'state',
    switchingTo: 'dual',
  });
  expect(await cli('verify', env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('switch'),
  });

  const second = await serve(env);
  expect(second.output.stdout).toMatch(/Resuming the switch from state to dual/);
  expect(await imports()).toBe(5000);
  expect((await cli('verify --json', env)).report).toMatchObject({ agree: true, checked: 5000 });
});

test('the commands report in words and in JSON, with their exit codes', async () => {
  const { env, database } = await fresh('sqlite');
  expect(await cli('verify --json', env)).toMatchObject({
    code: 2,
    report: { error: expect.stringContaining('no database') },
  });
  expect((await cli('migrate', env)).stdout).toMatch(/up to date/);
  const [id] = await seed(env, 2);
  expect((await cli('status', env)).stdout).toMatch(
    /Mode +dual\n.*\nEvent store +embedded\nOrders +2/,
  );

  await database.sql(`UPDATE orders SET customer_id = 'x' WHERE id = '${id}'`);
  expect(await cli('verify', env)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining(`Order ${id}: rows and stream differ in customerId\n`),
  });
  expect(await cli('verify --repair', env)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('1 repaired'),
  });
  await serving({ ...env, PERSISTENCE: 'state' }, () => {});
  expect(await cli('verify', env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('keeps no events'),
  });
});
