import { StatisticsRefresh } from '../../src/persistence/database/engines/statistics';
import { TracesLeft } from '../../src/persistence/database/errors';

const tables = ['orders'];
let now;
beforeEach(() => {
  now = 1;
  jest.spyOn(performance, 'now').mockImplementation(() => now++);
});
afterEach(() => jest.restoreAllMocks());

test('erasures that arrive during a refresh share the next one', async () => {
  const refresh = jest.fn(() => new Promise((resolve) => setImmediate(resolve)));
  const statistics = new StatisticsRefresh(refresh);
  await Promise.all(Array.from({ length: 20 }, () => statistics.run({ tables })));
  expect(refresh).toHaveBeenCalledTimes(2);
});

test('after a long refresh, the service leaves the next for later and a command does not', async () => {
  const refresh = jest.fn(async () => void (now += 2000));
  const statistics = new StatisticsRefresh(refresh);
  await statistics.run({ tables });
  await expect(statistics.run({ tables })).rejects.toThrow(TracesLeft);
  await statistics.run({ tables, mayWait: true });
  now += 40_000;
  await statistics.run({ tables });
  expect(refresh).toHaveBeenCalledTimes(3);
});
