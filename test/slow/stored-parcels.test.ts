// Release 0.2 stored these orders, each in a state that today's rules would not have led to.
import Sqlite from 'better-sqlite3';
import { CLEAN, runVerify } from '../support/commands';
import { readFrozen } from '../support/frozen';
import { serving } from '../support/in-process';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();
const ANSWERS = JSON.parse(readFrozen('parcels-0.2', 'dual.json'));

test.each(['dual', 'events'])(
  "under %s they open with the answers that they had, and go on by today's rules",
  async (mode) => {
    const { env, database } = await fresh('sqlite');
    const dump = readFrozen('format-2', 'schema.sql') + readFrozen('parcels-0.2', 'dual.sql');
    new Sqlite(database.path).exec(dump).close();
    const verified = { ...CLEAN, checked: Object.keys(ANSWERS).length };

    await serving({ ...env, PERSISTENCE: mode }, async (api) => {
      for (const [number, { order, tracking }] of Object.entries<typeof ANSWERS>(ANSWERS)) {
        expect(await api.must('GET', `/orders/${order.id}`)).toMatchObject(order);
        expect(await api.must('GET', `/tracking/${number}`)).toMatchObject(tracking);
      }
      expect(await runVerify(env)).toMatchObject(verified);

      const send = async (number, method, path, body = undefined) =>
        (await api.send(method, `/orders/${ANSWERS[number].order.id}${path}`, body)).body;
      const scan = async (number, status) => {
        const shipmentId = ANSWERS[number].order.shipments.at(-1).id;
        const body = { shipmentId, status, description: 'News' };
        const { timeline } = await send(number, 'POST', '/checkpoints', body);
        return timeline.slice(2).map(({ status, at }) => `${status} ${at.slice(5, 10)}`);
      };
      const charges = [{ kind: 'tax', amount: '2.00' }];
      expect((await send('TAX', 'PUT', '/charges', { charges })).total).toBe('12.00');
      expect((await scan('LATE-MOVEMENT', null)).at(-1)).toBe('delivered 03-12');
      expect(await scan('DATE-ONLY', null)).toEqual(['shipped 03-11', 'delivered 03-12']);
      expect((await scan('REPLACED', 'in_transit')).at(-1)).toBe('shipped 03-14');
      // That release could not mark its download as one, so it takes a parcel of its own.
      expect((await send('WITH-DOWNLOAD', 'POST', '/deliver')).code).toBe('invalid_status');
      await send('WITH-DOWNLOAD', 'POST', '/shipments', { carrier: 'Download' });
      expect((await send('WITH-DOWNLOAD', 'POST', '/deliver')).status).toBe('delivered');
      expect((await send('CORRECTED', 'POST', '/deliver')).timeline).toEqual(
        ANSWERS.CORRECTED.order.timeline,
      );
      expect((await send('ERASED', 'POST', '/ship', { carrier: 'DHL' })).code).toBe('order_erased');
      expect((await send('ERASED', 'POST', '/cancel')).status).toBe('cancelled');
    });
    expect(await runVerify(env)).toMatchObject(verified);
  },
);
