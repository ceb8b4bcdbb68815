import { StoreUnavailable } from '@ordertrail/engine/kernel';
import { NO_STREAM } from '../../../src/persistence/event-store/event-store';
import { GrpcEventStoreServer } from '../../../../../test/support/grpc-event-store';
import { event, range, whole } from '../../../../../test/support/stored-events';
import { expectAllToFail, IMPATIENT, open, server, startServer, store } from './fixture';

describe('cluster', () => {
  const seeds = (...nodes: GrpcEventStoreServer[]) =>
    `esdb://${nodes.map(({ port }) => `127.0.0.1:${port}`).join(',')}?tls=false`;

  test('discovery finds the leader past a silent and a stopped seed', async () => {
    const [silent, stopped, follower] = await Promise.all(range(3).map(() => startServer()));
    silent.setFault('silent');
    await stopped.stop();
    follower.leaderPort = server.port;
    await open(seeds(silent, stopped, follower)).append('order-1', NO_STREAM, [event()]);
    expect([server.streamNames(), follower.streamNames()]).toEqual([['order-1'], []]);
  });

  test('reads and appends follow the leader when it changes', async () => {
    const next = await startServer();
    await store.append('order-1', NO_STREAM, [event()]);
    next.restore(server.backup());
    server.leaderPort = next.port;
    await store.append('order-1', 0, [event(1)]);
    expect(await whole(open().read('order-1'))).toHaveLength(2);
    expect(server.backup()).toHaveLength(1);
  });

  test('nodes that each name the other as leader are an outage', async () => {
    const other = await startServer();
    other.leaderPort = server.port;
    server.leaderPort = other.port;
    await expectAllToFail(store, StoreUnavailable);
  });

  test('an election is an outage, after which the new leader is found', async () => {
    const survivor = await startServer();
    survivor.leaderPort = server.port;
    const target = open(seeds(server, survivor));
    await whole(target.read('order-1'));
    await server.stop();
    survivor.leaderPort = null;
    await expectAllToFail(target, StoreUnavailable);
    await expectAllToFail(target, StoreUnavailable, /no leader/);
    survivor.leaderPort = survivor.port;
    await target.append('order-1', NO_STREAM, [event()]);
    expect(survivor.streamNames()).toEqual(['order-1']);
  });

  test('silent discovery is bounded by the time-out', async () => {
    server.setFault('silent');
    await expectAllToFail(open(seeds(server, server), IMPATIENT), StoreUnavailable);
  });
});
