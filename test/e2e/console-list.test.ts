import { ADDRESS } from '../support/client';
import { visit } from '../support/console';
import { useService } from '../support/in-process';

const service = useService('sqlite');
const at = (query) => visit(service.url, `/console?${query}`);
const follow = async (page, words) => {
  const links = page.body.matchAll(/href="\/console\??([^"]*)"\s*>(.*?)<\/a/gs);
  const [, query] = [...links].find(([, , label]) => label.replace(/<.*?>/g, '').includes(words));
  return at(query.replaceAll('&#38;', '&'));
};
const shown = ({ words }) => words.match(/\bN-\d/g);

test('a list whose orders are all deleted says so', async () => {
  const { id } = await service.api.order('pending', { trackingNumber: 'N-0', reference: 'gone' });
  await service.api.must('DELETE', `/orders/${id}`);
  const page = await at('');
  expect(page.words).toContain('Every order has been deleted');
  expect(shown(await follow(page, 'Show deleted orders'))).toEqual(['N-0']);
});

describe('with orders', () => {
  beforeAll(async () => {
    const { api } = service;
    const fields = (n, more) => ({
      trackingNumber: `N-${n}`,
      createdAt: `2026-01-0${n}T10:00:00Z`,
      ...more,
    });
    await api.order('confirmed', fields(1, { shippingAddress: { ...ADDRESS, name: 'Ann Lee' } }));
    await api.order('confirmed', fields(2, { customerId: 'C-2057' }));
    await api.order('cancelled', fields(3, { transactions: [{ kind: 'capture', amount: 5 }] }));
  });

  test('the ready links lead to the work, oldest first, and page on', async () => {
    const list = await at('utm_source=mail&fbclid=1');
    expect([list.status, list.body.includes('utm_source')]).toEqual([200, false]);
    expect(shown(await follow(list, 'To ship'))).toEqual(['N-1', 'N-2']);
    expect(shown(await follow(list, 'Refund due'))).toEqual(['N-3']);
    const first = await at('status=confirmed,cancelled&sort=oldest&limit=2');
    expect(first.body).toMatch(/value="confirmed,cancelled" selected>Confirmed or Cancelled/);
    expect(shown(await follow(first, 'Newer orders'))).toEqual(['N-3']);
    const csv = await visit(service.url, '/console/orders.csv?unshipped=true&utm_source=mail');
    expect(shown(csv)).toEqual(['N-2', 'N-1']);
  });

  test.each([
    ['q=lee&status=shipped', 'would match without this filter', 'Remove “Status: Shipped”', 'N-1'],
    ['q=lee&deleted=only', 'without this filter', 'Remove “Deleted only”', 'N-1'],
    ['customerId=C-2057&currency=EUR', 'without this filter', 'Remove “Currency: EUR”', 'N-2'],
    ['status=cancelled&unshipped=true', 'any one of these', 'Remove “Left to ship”', 'N-3'],
    ['q=lee&status=shipped&currency=EUR', 'Shipped” and “Currency', 'Remove these filters', 'N-1'],
    ['createdFrom=2026-01-09&createdTo=2026-01-03', 'is later than', 'Swap the dates', 'N-3'],
    ['reference=gone', 'A deleted order does', 'Show deleted orders', 'N-0'],
    ['customerId=c-2057', '“Customer id: c-2057” is exact', 'Search for', 'N-2'],
  ])('?%s names its cause, and leads on', async (query, cause, link, number) => {
    const page = await at(query);
    expect(page.words).toMatch(new RegExp(`No order matches .*${cause}`));
    expect(shown(await follow(page, link))).toEqual([number]);
  });

  test.each([
    ['q=%3Cb%3Enobody&status=pending', 'No order is known by “<b>nobody”'],
    ['paymentStatus=voided', 'No order fits “Payment: Voided”.'],
  ])('?%s blames nothing else', async (query, cause) => {
    expect((await at(query)).words).toContain(`No order matches ${cause}`);
  });
});
