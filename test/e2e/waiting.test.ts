import { now } from '../support/changes';
import { start } from '../support/in-process';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

test('readers that wait have a bound of their own, and are answered at the stop', async () => {
  const { env } = await fresh('sqlite');
  const { api, stop } = await start({ ...env, MAX_IN_FLIGHT: '1', MAX_WAITING: '2' });
  let readers, cursor;
  try {
    cursor = await now(api);
    for (const query of ['wait=61', 'wait=soon', 'limit=0', 'cursor=later'])
      expect((await api.get(`/changes?${query}`)).body.code).toBe('invalid_request');
    expect((await api.get(`/changes?wait=1`)).body).toEqual({ data: [], nextCursor: cursor });

    readers = [1, 2, 3].map(() => api.get(`/changes?wait=60&cursor=${cursor}`));
    expect((await Promise.race(readers)).body.code).toBe('overloaded');
    expect((await api.get('/orders')).status).toBe(200);
  } finally {
    await stop();
  }
  const answered = (await Promise.all(readers)).filter(({ status }) => status === 200);
  expect(answered).toMatchObject(Array(2).fill({ body: { data: [], nextCursor: cursor } }));
});
