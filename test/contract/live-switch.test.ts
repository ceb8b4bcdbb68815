import { CLEAN, runVerify } from '../support/commands';
import { cli, serve } from '../support/processes';
import { skusByOrder, writeSteadily } from '../support/steady-writer';
import { seed } from '../support/storage';
import { SWITCHING_LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

/** From `state`, this passes through each of the six changes once. */
const TOUR = ['dual', 'events', 'state', 'events', 'dual', 'state'];

test.each(SWITCHING_LAYOUTS)(
  'under two instances and steady writes, every switch loses no request: %s',
  async (layout) => {
    const { env: stores } = await fresh(layout);
    const env = { ...stores, PERSISTENCE: 'auto', LOG_LEVEL: 'info' };
    await seed({ ...env, PERSISTENCE: 'state' }, 20);
    const pair = await Promise.all([serve(env), serve(env)]);
    const stop = writeSteadily(
      pair.map(({ api }) => api),
      2,
    );

    for (const [n, mode] of TOUR.entries()) {
      const { code, report, stderr } = await cli(`switch ${mode} --json`, env);
      expect([code, report ?? stderr]).toEqual([0, { from: TOUR[n - 1] ?? 'state', to: mode }]);
      for (const { api, output } of pair) {
        expect(output.stderr).toBe('');
        const { id } = await api.order();
        expect((await api.get(`/orders/${id}/events`)).status).toBe(mode === 'state' ? 409 : 200);
        expect((await api.must('GET', '/admin/persistence')).mode).toBe(mode);
      }
    }
    const { failures, expected } = await stop();
    expect(failures).toEqual([]);
    expect(await cli('switch events', env)).toMatchObject({ code: 0 });
    expect(await skusByOrder(pair[0].api, expected)).toEqual(expected);
    expect(await runVerify(env)).toMatchObject(CLEAN);
    for (const { code, stdout } of await Promise.all(pair.map((instance) => instance.stop()))) {
      expect([code, stdout.match(/.*"level":"error".*/g)]).toEqual([0, null]);
    }
  },
  300_000,
);
