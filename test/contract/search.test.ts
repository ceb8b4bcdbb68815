import { OrderSearch } from '../../src/application/order-search';
import { useService } from '../support/in-process';
import { databaseLayouts, describeEach } from '../support/stores';

describeEach(databaseLayouts())('one text finds an order: %s', (layout) => {
  const service = useService(layout);
  const found = async (search, limit = 50) => {
    const numbers = [];
    let after;
    do {
      const filter = { ...search.filter, after };
      const { orders, next } = await service.app
        .get(OrderSearch)
        .find({ ...search, filter }, limit);
      expect(orders.length).toBeLessThanOrEqual(limit);
      numbers.push(...orders.map(({ state }) => state.trackingNumber));
      after = next;
    } while (after);
    return numbers;
  };

  test.each(['kept', 'deleted'])('that is %s, by all that it is known by', async (kind) => {
    const { api } = service;
    const { id, trackingNumber } = await api.order('confirmed', {
      reference: `#${kind}-1001`,
      email: `Zoë+${kind}@Example.com`,
      customerId: `customer's ${kind}`,
    });
    const carrierTrackingNumber = `1Z${kind.toUpperCase()}99`;
    await api.must('POST', `/orders/${id}/ship`, { carrier: 'UPS', carrierTrackingNumber });
    await api.must('POST', `/orders/${id}/deliver`);
    if (kind === 'deleted') await api.must('DELETE', `/orders/${id}`);

    for (const text of [
      id.toUpperCase(),
      trackingNumber,
      `#${trackingNumber.toLowerCase().replaceAll('-', ' ')}`,
      `#${kind}-1001`,
      `${kind}-1001`,
      `ZOË+${kind}@example.COM`,
      `customer's ${kind}`,
      carrierTrackingNumber,
      `1z ${kind} 99`,
    ]) {
      expect([text, await found({ text, filter: {} })]).toEqual([text, [trackingNumber]]);
      expect(await found({ text, filter: { status: 'pending' } })).toEqual([]);
      expect(await found({ text, filter: { customerId: 'another' } })).toEqual([]);
    }
    expect((await found({ filter: {} })).includes(trackingNumber)).toBe(kind === 'kept');
    const deleted = await found({ filter: {}, onlyDeleted: true });
    expect(deleted.includes(trackingNumber)).toBe(kind === 'deleted');
  });

  test.each(['%', '#', "' OR 1=1 --", '\0', 'x'.repeat(201), `${'x'.repeat(240)}@example.com`])(
    'and the odd text %# finds none',
    async (text) => expect(await found({ text, filter: {} })).toEqual([]),
  );

  test('orders that match in different ways come once each, newest first, in pages of any size', async () => {
    const ways = [{ reference: 'x7' }, { customerId: 'x7' }, { reference: 'x7', customerId: 'x7' }];
    const numbers = ['AA', 'A-Z', 'A9', 'B', 'A-1', 'AB', 'A', 'B-1', 'B0'];
    for (const [n, trackingNumber] of numbers.entries()) {
      const createdAt = '2026-01-05T09:30:00Z';
      const { id } = await service.api.order('pending', {
        trackingNumber,
        createdAt,
        ...ways[n % 3],
      });
      if (n % 2) await service.api.must('DELETE', `/orders/${id}`);
    }
    for (const limit of [1, 2, 4, 9]) {
      expect(await found({ text: 'x7', filter: {} }, limit)).toEqual(numbers.toSorted().reverse());
    }
  });
});
