import { status } from '@grpc/grpc-js';
import { StoreUnavailable } from '@ordertrail/engine/kernel';
import { NO_STREAM } from '../../../src/persistence/event-store/event-store';
import { eventually } from '../../../../../test/support/eventually';
import { refusals } from '../../../../../test/support/grpc-event-store';
import { event, events, range, whole } from '../../../../../test/support/stored-events';
import {
  expectAllToFail,
  expectFailure,
  IMPATIENT,
  open,
  refuse,
  server,
  startServer,
  store,
  until,
} from './fixture';
import { runInOwnProcess } from './own-process';

describe('outages', () => {
  test.each(['before', 'after'])(
    'the store carries on after a stop %s its first call',
    async (when) => {
      if (when === 'after') await whole(store.read('order-1'));
      await server.stop();
      await expectAllToFail(store, StoreUnavailable);
      await server.restart();
      await store.append('order-1', NO_STREAM, [event()]);
      expect(await whole(store.read('order-1'))).toHaveLength(1);
    },
  );

  test.each([
    ['silent', 'before'],
    ['silent', 'after'],
    ['drop', 'before'],
    ['drop', 'after'],
  ] as const)(
    'the fault %s %s the first call fails every call, until it ends',
    async (fault, when) => {
      const target = open(server.url, IMPATIENT);
      if (when === 'after') await eventually(() => whole(target.read('order-1')));
      server.setFault(fault);
      await expectAllToFail(target, StoreUnavailable);
      await until(() => server.unansweredCalls === 0);
      server.setFault('none');
      await until(() => server.openConnections === 0);
      const batch = [event()];
      await eventually(() => target.append('order-1', NO_STREAM, batch));
      expect(await whole(store.read('order-1'))).toHaveLength(1);
    },
  );

  test.each(['UNAVAILABLE', 'CANCELLED', 'ABORTED', 'INTERNAL', 'UNKNOWN'] as const)(
    'the status %s is an outage',
    async (name) => {
      refuse(new refusals.Refusal(status[name], 'Not now'));
      await expectAllToFail(store, StoreUnavailable, /Not now/);
    },
  );

  test.each([
    ['a broken connection', (_call, node) => void node.stop()],
    ['an error', (call) => call.emit('error', refusals.unavailable())],
    ['silence', () => {}],
  ])('a read that ends early in %s is never taken for the whole', async (_, interrupt) => {
    await store.append('order-1', NO_STREAM, events(3));
    const send = server.sendRead;
    server.sendRead = (call, responses) => {
      if (responses.length === 1) return send(call, responses);
      call.write(responses[0]);
      setTimeout(interrupt, 20, call, server);
    };
    const target = open(server.url, IMPATIENT);
    await Promise.all([
      expectFailure(whole(target.read('order-1')), StoreUnavailable),
      expectFailure(target.feed('order', undefined), StoreUnavailable),
    ]);
  });

  test('one failed call does not break the others under way', async () => {
    const send = server.sendRead;
    let finishRead;
    server.sendRead = (...read) => (finishRead = () => send(...read));
    const underWay = whole(store.read('order-1'));
    await until(() => finishRead !== undefined);
    refuse(refusals.unavailable());
    await expectFailure(whole(store.read('order-2')), StoreUnavailable);
    finishRead();
    expect(await underWay).toEqual([]);
  });

  test('closing fails the calls under way and all later ones', async () => {
    const target = open(server.url, { timeoutMs: 600_000 });
    await whole(target.read('order-1'));
    server.setFault('silent');
    const failures = expectAllToFail(target, StoreUnavailable, /closed/);
    await until(() => server.unansweredCalls >= 8);
    await target.close();
    await failures;
    await expectAllToFail(target, StoreUnavailable, /closed/);
    await until(() => server.openConnections === 0);
  });
});

test('a process ends by itself after close, with no stray error, whatever the server does', async () => {
  const nodes = await Promise.all(range(4).map(() => startServer()));
  nodes[0].setFault('silent');
  nodes[1].setFault('drop');
  nodes[2].setFault('lose-reply');
  await nodes[3].stop();
  const urls = [server, ...nodes].flatMap(({ url }) => [url, url.replace('esdb', 'esdb+discover')]);
  const allAreStuck = () =>
    until(
      () =>
        server.streamNames().includes('order-1') &&
        nodes[0].openConnections > 0 &&
        nodes[2].unansweredCalls > 0,
    );
  expect(await runInOwnProcess(urls, allAreStuck)).toEqual({ code: 0, output: '' });
});
