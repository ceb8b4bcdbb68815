import { OperatorError } from 'ordertrail/kernel';
import { parseConnectionString } from '../../../packages/engine/src/persistence/event-store/eventstoredb/connection-string';
import { serving } from '../../support/in-process';
import { whole } from '../../support/stored-events';
import { useFreshStores } from '../../support/stores';
import {
  expectAllToFail,
  open,
  recordCalls,
  server,
} from '../../../packages/engine/test/e2e/eventstoredb/fixture';

const fresh = useFreshStores();

describe('connection string', () => {
  test.each(['esdb', 'ESDB', 'kurrentdb', 'esdb+discover', 'KurrentDB+Discover'])(
    '%s:// reaches the server',
    async (scheme) => {
      const calls = recordCalls();
      await whole(open(`${scheme}://127.0.0.1:${server.port}/?TLS=False`).read('order-1'));
      const expected = scheme.includes('+') ? ['gossip', 'read'] : ['read'];
      expect(calls().map(({ method }) => method)).toEqual(expected);
    },
  );

  test('has TLS and port 2113 by default, and discovers when given several hosts', () => {
    expect(parseConnectionString('esdb://a.test,[::1]:2114?defaultDeadline=5')).toMatchObject({
      hosts: ['a.test:2113', '[::1]:2114'],
      discover: true,
      tls: { verifyCertificate: true },
    });
  });

  test.each([
    'http://admin:s3cret@db',
    'esdb://admin:s3cret@',
    'esdb://admin:s3cret',
    'esdb://s3cret@db',
    'esdb://admin:s3cret@db:99999',
    'esdb://admin:s3cret%@db',
    'esdb://admin:12/s3cret@db',
    'esdb://admin:12?s3cret@db',
    'esdb://admin:s3cret@db?tls=s3cret',
    'esdb://admin:s3cret@db?tlsCAFile=',
    'esdb://admin:s3cret@db?nodePreference=follower',
    'esdb://admin:s3cret@db?keepAliveInterval=soon',
    'esdb://admin:s3cret@db?connectionName=%0A',
    'esdb://admin:s3cret@db?userCertFile=user.crt',
  ])('%s is refused without showing the password', (url) => {
    expect(() => open(url)).toThrow(OperatorError);
    expect(() => open(url)).not.toThrow(/s3cret/);
  });

  test('a missing certificate file is named on first use, not by the constructor', async () => {
    const target = open(`esdb://127.0.0.1:${server.port}?tlsCAFile=absent.crt`);
    await expectAllToFail(target, OperatorError, /tlsCAFile.*ENOENT/);
  });

  test('TLS against an insecure server names the remedy', async () => {
    await expectAllToFail(open(`esdb://127.0.0.1:${server.port}`), OperatorError, /tls=false/);
  });

  test('the password is never sent without TLS, and the log says so', async () => {
    const calls = recordCalls();
    const EVENT_STORE_URL = `esdb://admin:s3cret@127.0.0.1:${server.port}?tls=false`;
    const { env } = await fresh('sqlite');
    await serving({ ...env, PERSISTENCE: 'events', EVENT_STORE_URL }, async (api, { logs }) => {
      await api.order();
      expect(logs).toContainEqual(
        expect.objectContaining({ level: 40, msg: expect.stringMatching(/not sent.*tls=false/) }),
      );
      expect(JSON.stringify(logs)).not.toContain('s3cret');
    });
    expect(new Set(calls().map(({ authorization }) => authorization))).toEqual(
      new Set([undefined]),
    );
  });

  test.each([
    ['esdb://db?tls=false&userCertFile=a&userKeyFile=b', 1],
    ['esdb://db?tls=false', 0],
    ['esdb://admin:s3cret@db', 0],
  ])('%s gives %i warnings', (url, count) => {
    const warn = jest.fn();
    open(url, { warn });
    expect(warn).toHaveBeenCalledTimes(count);
  });
});
