import { makeFaulty } from '../support/faulty-stores';
import { eventually } from '../support/eventually';
import { recordingLogger, serving, start } from '../support/in-process';
import { withParts } from '../support/sql-servers';
import { SERVERS, useFreshStores } from '../support/stores';

const fresh = useFreshStores();

for (const kind of ['postgres', 'mssql']) {
  (SERVERS[kind] ? describe : describe.skip)(`connecting to ${kind}`, () => {
    const refusal = (parts) =>
      start({ DATABASE_URL: withParts(SERVERS[kind], parts) }).catch((error) => error);

    test('a wrong password is named, and not shown', async () => {
      const { name, message } = await refusal({ password: 'Wrong-Secret-1' });
      expect([name, message]).toEqual(['OperatorError', expect.stringMatching(/password/)]);
      expect(message).not.toContain('Wrong-Secret-1');
    });

    test('a missing database is named', async () => {
      expect((await refusal({ pathname: '/ordertrail_absent' })).message).toMatch(
        /database "ordertrail_absent"/,
      );
    });

    test('a server that is still starting is waited for', async () => {
      const { env, outages, stop } = await makeFaulty(await fresh(kind));
      const end = await outages['database refuse']();
      const logger = recordingLogger();
      const starting = start(env, logger);
      await eventually(() => expect(logger.lines[0].msg).toMatch(/^Waiting for /));
      await end();
      const service = await starting;
      expect((await service.api.get('/health/ready')).status).toBe(200);
      await service.stop();
      await stop();
    });

    test.each(['refuse', 'silent', 'lose-reply'])(
      'an outage (%s) is a 503, and afterwards the service carries on',
      async (fault) => {
        const { env, outages, stop } = await makeFaulty(await fresh(kind));
        await serving({ ...env, STORE_TIMEOUT_MS: '3000' }, async (api) => {
          const { id } = await eventually(() => api.order());
          const create = () =>
            api.post('/orders', { customerId: 'once' }, { 'idempotency-key': 'k' });
          const end = await outages[`database ${fault}`]();
          const refused = await Promise.all([
            create(),
            api.get(`/orders/${id}`),
            api.get('/health/ready'),
          ]);
          expect(refused).toMatchObject(
            Array(3).fill({ status: 503, headers: { 'retry-after': '1' } }),
          );
          end();
          await eventually(async () => expect((await create()).status).toBe(201));
          expect(await eventually(() => api.all('/orders?customerId=once'))).toHaveLength(1);
        }).finally(stop);
      },
    );
  });
}
