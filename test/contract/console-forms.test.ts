import { browsing } from '../support/console-forms';
import { eventually } from '../support/eventually';
import { makeFaulty } from '../support/faulty-stores';
import { serving, useService } from '../support/in-process';
import { ARRANGEMENTS, databaseLayouts, describeEach, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

describeEach(ARRANGEMENTS)("the console's forms: $mode on $layout", ({ layout, mode }) => {
  const service = useService(layout, { PERSISTENCE: mode });
  const form = (order, name) => browsing(service.url).form(order, name);
  const now = ({ id }) => service.api.must('GET', `/orders/${id}`);

  test('a double click, a reload and Back have one effect, and a new form has another', async () => {
    const order = await service.api.order();
    const page = await form(order, 'payment');
    const typed = { amount: '12,50' };
    const clicks = await Promise.all([page.send(typed), page.send(typed)]);
    const back = await browsing(service.url).open(page.path);
    expect([back.words, back.values]).toEqual([
      expect.stringContaining('This form has been saved'),
      {},
    ]);
    const results = [...clicks, await page.send(typed)].map(
      ({ path }) => /result=(\w+)/.exec(path)[1],
    );
    expect(results.sort()).toEqual(['repeated', 'repeated', 'saved']);
    expect(await page.send({ amount: '5' })).toMatchObject({
      status: 409,
      values: { amount: '5' },
    });
    expect((await now(order)).payment.captured).toBe('12.50');

    await (await form(order, 'payment')).send(typed);
    expect((await now(order)).payment.captured).toBe('25.00');
  });

  test("after a colleague's change, the form says what it was, keeps what was typed, and undoes nothing else", async () => {
    const order = await service.api.order('pending', { email: 'old@example.com', phone: '111' });
    const page = await form(order, 'contact');
    await service.api.must('PATCH', `/orders/${order.id}`, {
      email: 'a@example.com',
      phone: '222',
    });
    await service.api.must('POST', `/orders/${order.id}/credits`, { amount: '3.00' });

    const conflict = await page.send({ email: 'b@example.com', note: 'Rang\r\ntwice' });
    expect(conflict).toMatchObject({
      status: 409,
      values: { email: 'b@example.com', phone: '222', note: 'Rang\r\ntwice' },
    });
    expect(conflict.words).toContain('in the details and payment');
    expect(conflict.words).toContain('Meanwhile this was set to: a@example.com');
    expect(conflict.words).toContain('3.00 USD');
    expect(/<li>\s*Credited 3\.00/.test(conflict.body)).toBe(mode !== 'state');
    expect((await now(order)).email).toBe('a@example.com');

    await conflict.send();
    expect(await now(order)).toMatchObject({
      email: 'b@example.com',
      phone: '222',
      note: 'Rang\ntwice',
    });
  });

  test('a deleted order is erased once, after a question', async () => {
    const order = await service.api.order('delivered', { email: 'ada@example.com' });
    await service.api.must('DELETE', `/orders/${order.id}`);
    const question = await form(order, 'erase');
    expect(question.words).toMatch(/This cannot be undone.*ada@example\.com/);
    expect((await question.send()).words).toMatch(/Your change is saved.*has been erased/);
    const again = await question.send();
    expect(again.words).toContain('counts once');
    expect(again.words).not.toContain('ada@');
  });
});

for (const layout of databaseLayouts(['postgres', 'mssql'])) {
  test(`while the database is down, a form is kept to be sent again: ${layout}`, async () => {
    const { env, outages, stop } = await makeFaulty(await fresh(layout));
    await serving(env, async (api, { url }) => {
      const order = await api.order();
      const page = await browsing(url).form(order, 'payment');
      const end = await outages['database refuse']();
      const kept = await page.send({ amount: '12,50' });
      expect([kept.status, kept.words]).toEqual([503, expect.stringContaining('Send it again')]);
      await end();
      await eventually(async () => expect((await kept.send()).status).toBe(200));
      await kept.send();
      expect((await api.must('GET', `/orders/${order.id}`)).payment.captured).toBe('12.50');
    }).finally(stop);
  });
}
