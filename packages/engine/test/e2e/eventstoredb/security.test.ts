import { inspect } from 'node:util';
import { OperatorError, StoreUnavailable } from '@ordertrail/engine/kernel';
import { NO_STREAM } from '../../../src/persistence/event-store/event-store';
import {
  GrpcEventStoreServer,
  hasOpenssl,
  refusals,
  TestCertificate,
} from '../../../../../test/support/grpc-event-store';
import { event, whole } from '../../../../../test/support/stored-events';
import {
  cleanUps,
  expectAllToFail,
  expectFailure,
  open,
  recordCalls,
  startServer,
  until,
} from './fixture';
import { runInOwnProcess } from './own-process';

const PASSWORD = 'p@ss:w/rd?&=#%2F +é😀';
const credentials = { username: 'order trail', password: PASSWORD };

(hasOpenssl() ? describe : describe.skip)('TLS and credentials', () => {
  let tls: TestCertificate;
  let secure: GrpcEventStoreServer;
  const discovering = (url: string) => url.replace('esdb:', 'esdb+discover:');
  const withoutAuthority = () => secure.url.replace(/\?.*/, '');

  beforeAll(() => void (tls = new TestCertificate()));
  afterAll(() => tls.remove());
  beforeEach(async () => void (secure = await startServer({ tls, credentials })));

  test('a percent-encoded password reaches the server exactly, in gossip too', async () => {
    const calls = recordCalls(secure);
    const target = open(discovering(secure.url));
    await target.append('order-1', NO_STREAM, [event()]);
    await whole(target.read('order-1'));
    const sent = calls().map(({ authorization }) =>
      Buffer.from(authorization.slice('Basic '.length), 'base64').toString(),
    );
    expect(calls()[0].method).toBe('gossip');
    expect(new Set(sent)).toEqual(new Set([`order trail:${PASSWORD}`]));
  });

  test('a password keeps a colon or an at sign that was not encoded', async () => {
    const node = await startServer({ tls, credentials: { username: 'u', password: 'a:b@c' } });
    expect(await whole(open(node.url.replace('a%3Ab%40c', 'a:b@c')).read('order-1'))).toEqual([]);
  });

  test('wrong credentials are named, and not shown', async () => {
    const url = secure.url.replace(/\/\/.*@/, '//admin:s3cret@');
    await expectAllToFail(open(url), OperatorError, /refused the credentials/);
    await expectAllToFail(open(discovering(url)), OperatorError, /refused the credentials/);
    const error = await whole(open(url).read('order-1')).catch((thrown) => thrown);
    expect(inspect(error, { depth: null })).not.toContain('s3cret');
  });

  test.each([
    ['one node', () => secure.url],
    ['discovery', () => discovering(secure.url)],
  ])(
    'a server that is starting is an outage, though it refuses the password: %s',
    async (_, url) => {
      const target = open(url());
      Object.assign(secure, { leaderPort: null, hasUsers: false });
      await expectAllToFail(target, StoreUnavailable, /is starting/);
      secure.leaderPort = secure.port;
      await expectAllToFail(target, StoreUnavailable, /is starting/);
      secure.hasUsers = true;
      expect(await target.append('order-1', NO_STREAM, [event()])).toBe(0);
    },
  );

  test('a server that becomes ready just after it refused is asked again', async () => {
    secure.hasUsers = false;
    secure.onCall = ({ method }) => (secure.hasUsers ||= method === 'gossip');
    expect(await whole(open(secure.url).read('order-1'))).toEqual([]);
  });

  test('a follower that refuses is an outage while its leader is starting', async () => {
    const leader = await startServer({ tls, credentials });
    leader.hasUsers = false;
    secure.leaderPort = leader.port;
    secure.onCall = ({ authorization }) => {
      if (authorization) throw refusals.unauthenticated();
    };
    await expectAllToFail(open(secure.url), StoreUnavailable, /is starting/);
  });

  test.each([
    ['one node', (url) => url],
    ['discovery', (url) => discovering(url)],
  ])(
    'a follower that is ready before it has the users leaves it to its leader: %s',
    async (_, as) => {
      secure.leaderPort = (await startServer({ tls, credentials })).port;
      secure.onCall = ({ authorization }) => {
        if (authorization) throw refusals.unauthenticated();
      };
      await expectAllToFail(open(as(secure.url)), StoreUnavailable, /is starting/);
      const wrong = as(secure.url).replace(/:[^:]*@/, ':wrong@');
      await expectAllToFail(open(wrong), OperatorError, /refused the credentials/);
    },
  );

  test('a server that is too busy to answer its health check may be starting', async () => {
    Object.assign(secure, { hasUsers: false, answersHealthCheck: false });
    const target = open(secure.url, { timeoutMs: 2000 });
    await expectFailure(whole(target.read('order-1')), StoreUnavailable, /starting|not answer/);
  });

  test('denied access is named', async () => {
    await expectAllToFail(
      open(secure.url.replace(/\/\/.*@/, '//')),
      OperatorError,
      /denied access/,
    );
  });

  test('an untrusted certificate is named, in discovery too', async () => {
    await expectAllToFail(open(withoutAuthority()), OperatorError, /not trusted.*tlsCAFile/);
    await expectAllToFail(open(discovering(withoutAuthority())), OperatorError, /not trusted/);
  });

  test('a certificate for another host is not trusted', async () => {
    const other = new TestCertificate('DNS:other.test');
    cleanUps.push(() => other.remove());
    const node = await startServer({ tls: other });
    await expectAllToFail(open(node.url), OperatorError, /ALTNAME/);
  });

  test('tlsVerifyCert=false accepts any certificate', async () => {
    expect(await whole(open(`${withoutAuthority()}?tlsVerifyCert=false`).read('order-1'))).toEqual(
      [],
    );
  });

  test('a user certificate is loaded, and a bad one is named', async () => {
    const withKey = (keyFile: string) =>
      open(
        `${secure.url}&userCertFile=${encodeURIComponent(tls.certFile)}&userKeyFile=${encodeURIComponent(keyFile)}`,
      );
    expect(await whole(withKey(tls.keyFile).read('order-1'))).toEqual([]);
    await expectFailure(whole(withKey(tls.certFile).read('order-1')), OperatorError, /userKeyFile/);
  });

  test('a broken handshake is an outage, not a fault of the certificate', async () => {
    const target = open(secure.url);
    secure.setFault('drop');
    await expectAllToFail(target, StoreUnavailable);
    secure.setFault('none');
    expect(await whole(target.read('order-1'))).toEqual([]);
  });

  test('a process prints no secret with debugging on, and ends while a handshake hangs', async () => {
    const silent = await startServer({ tls, credentials });
    silent.setFault('silent');
    const urls = [`${secure.url}&tlsVerifyCert=false`, silent.url, discovering(silent.url)];
    const { code, output } = await runInOwnProcess(
      urls,
      () => until(() => secure.streamNames().length > 0 && silent.openConnections > 0),
      { DEBUG: 'esdb:*' },
    );
    expect(code).toBe(0);
    expect(output).toContain('esdb:connection');
    const header = Buffer.from(`order trail:${PASSWORD}`).toString('base64');
    for (const secret of [PASSWORD, encodeURIComponent(PASSWORD), header]) {
      expect(output).not.toContain(secret);
    }
  });
});
