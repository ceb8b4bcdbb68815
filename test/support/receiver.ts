import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { text } from 'node:stream/consumers';

export const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;

/** A webhook's receiver on loopback. Set `answer` to have it do anything but accept. */
export async function startReceiver(tls = undefined) {
  const receive = async (request, response) => {
    const raw = await text(request).catch(() => undefined);
    if (raw === undefined) return;
    const { url, headers } = request;
    const call = { url, headers, raw, change: JSON.parse(raw).data, at: Date.now() };
    receiver.calls.push(call);
    receiver.answer(response, call);
  };
  const server = tls ? createSecureServer(tls, receive) : createServer(receive);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const receiver = {
    url: `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`,
    calls: [],
    answer: (response) => response.end(),
    stop() {
      server.closeAllConnections();
      return once(server.close(), 'close');
    },
  };
  return receiver;
}

export async function metric(api, name, webhook) {
  const line = new RegExp(`^ordertrail_webhook_${name}\\{webhook="${webhook}"\\} (.*)$`, 'm');
  return Number(line.exec(await api.must('GET', '/metrics'))?.[1]);
}
