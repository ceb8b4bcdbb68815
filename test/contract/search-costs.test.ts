import { Database } from 'ordertrail/persistence';
import { ADDRESS } from '../support/client';
import { useService } from '../support/in-process';
import { importing, march } from '../support/old-orders';
import { describeEach, LAYOUTS } from '../support/stores';

afterEach(() => jest.restoreAllMocks());

describeEach(LAYOUTS.filter((layout) => !layout.includes('+')))('lists on %s', (layout) => {
  const service = useService(layout, { PERSISTENCE: 'state' });
  const numbersFor = async (query) =>
    (await service.api.all(`/orders?${query}`)).map(({ trackingNumber }) => trackingNumber);

  beforeAll(async () => {
    const phone = '+49 30 1234567';
    const at = (number) => ({ ...ADDRESS, phone: number });
    const fitting = [
      { trackingNumber: 'FIRST', createdAt: march(1), phone: '0043 30 1234567' },
      { trackingNumber: 'G50A', createdAt: march(2), phone, shippingAddress: at('030/1234567') },
      { trackingNumber: 'LAST', createdAt: march(3), phone, billingAddress: at('+43301234567') },
    ];
    const german = (_, n) => ({ trackingNumber: `G${n}`, createdAt: march(2), phone });
    await importing(service.api, ...Array.from({ length: 100 }, german));
    await importing(service.api, ...fitting);
  });

  test('pass over the orders that have a phone number in another country, unread', async () => {
    const pages = jest.spyOn(Database.prototype, 'findPage');
    const q = `q=${encodeURIComponent('+43 30 1234567')}&limit=1`;
    expect(await numbersFor(q)).toEqual(['LAST', 'G50A', 'FIRST']);
    expect(await numbersFor(`${q}&sort=oldest`)).toEqual(['FIRST', 'G50A', 'LAST']);
    expect(pages.mock.calls.length).toBeLessThanOrEqual(6);
    expect(await numbersFor('q=030+1234567')).toHaveLength(103);
  });

  test.each([
    ['status=pending&currency=CHF', true],
    ['q=030+1234567&currency=CHF', true],
    ['carrierTrackingNumber=CE1', true],
    ['status=pending', false],
    ['customerId=17&status=pending', false],
    ['q=030+1234567', false],
  ])('run %s as a scan, apart from the quick reads: %s', async (query, isScan) => {
    const scans = jest.spyOn(Database.prototype, 'scan');
    await service.api.must('GET', `/orders?${query}`);
    expect(scans.mock.calls.length > 0).toBe(isScan);
  });
});
