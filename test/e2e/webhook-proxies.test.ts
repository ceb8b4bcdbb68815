import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Webhook } from 'standardwebhooks';
import { readSettings } from '../../src/infrastructure/config/settings';
import { Sender } from '../../src/infrastructure/webhooks/sender';
import { eventually } from '../support/eventually';
import { hasOpenssl, TestCertificate } from '../support/grpc-event-store/certificate';
import { serve } from '../support/processes';
import { newSecret, startReceiver } from '../support/receiver';
import { useFreshStores } from '../support/stores';
import { startWebProxy } from '../support/web-proxy';

const fresh = useFreshStores();
const SECRET = newSecret();
const MESSAGE = { id: 'a', type: 'b', occurredAt: 'c' };
const hook = (url, name = 'A') => ({
  [`WEBHOOK_${name}_URL`]: url,
  [`WEBHOOK_${name}_SECRET`]: SECRET,
});
const webhookAt = (url, env) => readSettings({ ...hook(url), ...env }).webhooks[0];
const withLogin = (url, login) => url.replace('//', `//${login}@`);

describe('the settings', () => {
  test.each([
    ['https://a.test', '', true],
    ['https://a.test', '*', false],
    ['https://a.test', 'b.test, A.test', false],
    ['https://in.a.test', 'a.test', false],
    ['https://in.a.test', '.a.test', false],
    ['https://in.a.test.', '*.a.test', false],
    ['https://data.test', 'a.test,', true],
    ['https://a.test', 'a.test:443', false],
    ['https://a.test:8443', 'a.test:443', true],
    ['https://127.0.0.1', '127.0.0.1', false],
    ['https://127.0.0.1', '0.0.1', true],
    ['https://127.1.2.3', '127.0.0.0/8', false],
    ['https://127.1.2.3', '127.0.0.0/16 127.0.0.0/99 ::/0', true],
    ['https://[::1]:8443', '::1', false],
    ['https://[::1]:8443', '[::1]:8443', false],
    ['https://[::1]:8443', '[::1]:443', true],
  ])('send %s with NO_PROXY=%s through the proxy: %s', (url, NO_PROXY, isProxied) => {
    const { proxy } = webhookAt(url, { HTTPS_PROXY: 'proxy.test:3128', NO_PROXY });
    expect(proxy?.href).toBe(isProxied ? 'http://proxy.test:3128/' : undefined);
  });

  test("take the variable for the URL's scheme, and lower case first", () => {
    const env = { HTTPS_PROXY: 'upper.test', https_proxy: 'lower.test' };
    expect(webhookAt('https://a.test', env).proxy.host).toBe('lower.test');
    expect(webhookAt('http://a.test', env).proxy).toBeUndefined();
  });

  test('refuse a proxy that cannot be used, but only if a webhook needs it', () => {
    const env = { HTTPS_PROXY: 'socks5://me:hunter2@proxy.test' };
    expect(() => webhookAt('https://a.test', env)).toThrow(/^(?!.*hunter2).*HTTPS_PROXY must/);
    expect(webhookAt('https://a.test', { ...env, no_proxy: 'a.test' }).proxy).toBeUndefined();
  });
});

describe('a delivery', () => {
  let proxy, receiver;
  beforeEach(async () => ([proxy, receiver] = [await startWebProxy(), await startReceiver()]));
  afterEach(() => Promise.all([proxy.stop(), receiver.stop()]));
  const tunnelled = (timeoutMs = undefined) =>
    new Sender(
      webhookAt(receiver.url.replace('http', 'https'), { HTTPS_PROXY: proxy.url }),
      timeoutMs,
    );

  test('over HTTP is forwarded, with a login each for the proxy and the receiver', async () => {
    const url = `${withLogin(receiver.url, 'shop:one')}/in?a=1`;
    const sender = new Sender(webhookAt(url, { HTTP_PROXY: withLogin(proxy.url, 'me:t%40o') }));
    expect(await sender.send(MESSAGE).finally(() => sender.close())).toBeUndefined();
    expect(proxy.requests).toEqual([
      { method: 'POST', url: `${receiver.url}/in?a=1`, login: `Basic ${btoa('me:t@o')}` },
    ]);
    expect(receiver.calls[0].headers).toMatchObject({
      host: new URL(receiver.url).host,
      authorization: `Basic ${btoa('shop:one')}`,
    });
  });

  test.each([407, 410])("does not take a proxy's %i for the receiver's", async (status) => {
    proxy.refuse = (socket) => socket.end(`HTTP/1.1 ${status} No\r\n\r\n`);
    expect(await tunnelled().send(MESSAGE)).toEqual({ reason: `proxy: HTTP ${status}` });
  });

  test('lets go of a silent proxy in its time, or at a stop', async () => {
    const ends = [];
    proxy.refuse = (socket) => ends.push(once(socket.resume(), 'end'));
    const sender = tunnelled(600_000);
    const sending = sender.send(MESSAGE);
    await eventually(() => expect(ends).toHaveLength(1));
    sender.close();
    expect(await sending).toEqual({ reason: 'proxy: ECONNRESET' });
    expect((await tunnelled(200).send(MESSAGE)).reason).toContain('no answer within 200 ms');
    await Promise.all(ends);
  });

  (hasOpenssl() ? test : test.skip)(
    'over HTTPS goes through one tunnel, to a certificate that is checked',
    async () => {
      const certificate = new TestCertificate('IP:127.0.0.1');
      const [key, cert] = [certificate.keyFile, certificate.certFile].map((f) => readFileSync(f));
      const [secure, exempt] = await Promise.all([1, 2].map(() => startReceiver({ key, cert })));
      try {
        const { api, stop } = await serve({
          ...(await fresh('sqlite')).env,
          ...hook(secure.url),
          ...hook(exempt.url, 'EXEMPT'),
          ...hook(secure.url.replace('127.0.0.1', 'localhost'), 'MISNAMED'),
          HTTPS_PROXY: withLogin(proxy.url, 'me:hunter2'),
          NO_PROXY: new URL(exempt.url).host,
          NODE_EXTRA_CA_CERTS: certificate.authorityFile,
        });
        await api.order('confirmed');
        await eventually(async () =>
          expect((await api.must('GET', '/admin/persistence')).webhooks).toMatchObject([
            { name: 'a', lag: 0 },
            { name: 'exempt', lag: 0 },
            { name: 'misnamed', lastError: 'ERR_TLS_CERT_ALTNAME_INVALID' },
          ]),
        );
        // A change adds to the lag only once it has its place in the feed.
        await eventually(() => expect([secure.calls.length, exempt.calls.length]).toEqual([2, 2]));
        const [{ raw, headers }] = secure.calls;
        expect(new Webhook(SECRET).verify(raw, headers).type).toBe('order.created');
        expect(headers['proxy-authorization']).toBeUndefined();
        expect(proxy.requests.filter(({ url }) => !url.startsWith('localhost'))).toEqual([
          {
            method: 'CONNECT',
            url: new URL(secure.url).host,
            login: `Basic ${btoa('me:hunter2')}`,
          },
        ]);
        expect((await stop()).stdout).not.toContain('hunter2');
      } finally {
        await Promise.all([secure.stop(), exempt.stop()]);
        certificate.remove();
      }
    },
  );
});
