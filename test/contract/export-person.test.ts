import { exportAll } from '../../src/cli/transfer';
import { printed, runErase } from '../support/commands';
import { serving } from '../support/in-process';
import { cli } from '../support/processes';
import { ARRANGEMENTS, describeEach, LAYOUTS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const linesOf = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const idsOf = (orders) => orders.map(({ id }) => id).sort();

async function exported(env, options) {
  const { code, output } = await printed(exportAll, env, { options });
  expect(code).toBe(0);
  return linesOf(output);
}

describeEach(ARRANGEMENTS)("a person's export: $mode on $layout", ({ mode, layout }) => {
  test('has the orders that erase selects, as the API shows them, with their history', async () => {
    const env = { ...(await fresh(layout)).env, PERSISTENCE: mode };
    await serving(env, async (api) => {
      const [open, gone, moved] = await Promise.all([
        api.order('shipped', { email: 'Åsa@Example.com', customerId: 'c-1' }),
        api.order('pending', { email: 'åsa@example.com' }),
        api.order('pending', { email: 'åsa@example.com', customerId: 'c-1' }),
        api.order('pending', { email: 'asa@example.com', customerId: 'C-1' }),
      ]);
      await api.must('POST', `/orders/${gone.id}/cancel`, { reason: 'Moved house' });
      await api.must('DELETE', `/orders/${gone.id}`);
      await api.must('PATCH', `/orders/${moved.id}`, { email: 'other@example.com' });
      const historyOf = ({ id }) => (mode === 'state' ? [] : api.all(`/orders/${id}/events`));

      const orders = await exported(env, { email: 'ÅSA@example.com' });
      expect(orders.toSorted((a, b) => a.isDeleted - b.isDeleted)).toEqual([
        {
          ...open,
          isDeleted: false,
          cancellationReason: null,
          formerAddresses: [],
          history: await historyOf(open),
        },
        expect.objectContaining({
          id: gone.id,
          isDeleted: true,
          cancellationReason: 'Moved house',
          history: await historyOf(gone),
        }),
      ]);
      const options = { customer: 'c-1' };
      const { orders: selected } = await runErase(env, { ...options, 'dry-run': true });
      expect([selected, await exported(env, options)].map(idsOf)).toEqual(
        Array(2).fill(idsOf([open, moved])),
      );
    });
  });
});

describeEach(LAYOUTS.slice(0, 1))("a person's export on %s", (layout) => {
  test('has the history of earlier modes, and never falls back to all orders', async () => {
    const { env } = await fresh(layout);
    const { id } = await serving(env, (api) =>
      api.order('pending', { customerId: 'c-1', note: 'Old' }),
    );
    await serving({ ...env, PERSISTENCE: 'state' }, (api) =>
      api.must('PATCH', `/orders/${id}`, { note: 'New' }),
    );
    const [order] = linesOf((await cli('export --customer c-1', env)).stdout);
    expect([order.note, order.history[0].data.note]).toEqual(['New', 'Old']);

    expect(await cli('export --customer c-1 --email a@example.com', env)).toMatchObject({
      ...{ code: 0, stdout: '' },
      stderr: expect.stringContaining('No order matches'),
    });
    for (const options of ['--customer=', '--customer', '--email nobody', '--before 2030-01-01'])
      expect(await cli(`export ${options}`, env)).toMatchObject({ code: 2, stdout: '' });
  });
});
