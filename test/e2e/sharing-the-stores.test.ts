import { eventually } from '../support/eventually';
import { serving } from '../support/in-process';
import { newOrder, NOBODY, openStorage } from '../support/storage';
import { useFreshStores } from '../support/stores';

const fresh = useFreshStores();

test("the relay's frequent sweep leaves alone what is being delivered already", async () => {
  const { env } = await fresh('sqlite+grpc');
  const { repository, orders, close } = await openStorage({ ...env, PERSISTENCE: 'dual' });
  const { store } = orders.streams;
  const append = store.append.bind(store);
  let release;
  const slowServer = new Promise((resolve) => (release = resolve));
  const appends = jest
    .spyOn(store, 'append')
    .mockImplementation((...args) => slowServer.then(() => append(...args)));
  try {
    await Promise.all(Array.from({ length: 100 }, () => repository.save(newOrder(), NOBODY)));
    await eventually(() => expect(appends).toHaveBeenCalled());
    const sweep = orders.relay.sweep({ blockedToo: false });
    await Promise.race([sweep, new Promise((resolve) => setTimeout(resolve, 500))]);
    release();
    await Promise.all([sweep, orders.relay.idle()]);
    expect([await orders.outbox.isEmpty(), appends.mock.calls.length]).toEqual([true, 100]);
  } finally {
    release();
    await close();
  }
});

test('bulk work knows when it has the stores to itself', async () => {
  const { env } = await fresh('sqlite');
  const { orders, close } = await openStorage(env);
  try {
    expect(await orders.isShared()).toBe(false);
    await serving(env, async () => expect(await orders.isShared()).toBe(true));
    expect(await orders.isShared()).toBe(false);
  } finally {
    await close();
  }
});
