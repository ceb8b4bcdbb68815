import { connect, createServer } from 'node:net';

/**
 * A TCP proxy on loopback, in front of a store. Faults:
 * - `refuse` ends every connection, and resets new ones;
 * - `refuse-new` only resets new ones;
 * - `silent` keeps them open and passes nothing on;
 * - `lose-reply` passes requests on and drops the answers, so that commits land unheard.
 *
 * With `delayLogins`, a new connection passes nothing on for that long.
 */
export async function startFaultProxy(target) {
  const { hostname, port } = new URL(target);
  const links = new Set();
  let [fault, loginDelayMs] = ['none', 0];

  const server = createServer((client) => {
    proxy.logins++;
    if (fault.startsWith('refuse')) return client.on('error', () => {}).resetAndDestroy();
    const store = connect(Number(port), hostname);
    const link = {
      isDamaged: false,
      cut() {
        clearTimeout(delay);
        links.delete(link);
        client.destroy();
        store.destroy();
      },
    };
    const forward = (from, to, lostUnder) => {
      from.setNoDelay().on('error', link.cut).on('close', link.cut);
      from.on('data', (bytes) => {
        if (link.isStranded) return;
        if (lostUnder.includes(fault)) link.isDamaged = true;
        else to.write(bytes);
      });
    };
    forward(client, store, ['silent']);
    forward(store, client, ['silent', 'lose-reply']);
    if (loginDelayMs) client.pause();
    const delay = setTimeout(() => client.resume(), loginDelayMs);
    links.add(link);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));

  const proxy = {
    logins: 0,
    delayLogins: (ms) => void (loginDelayMs = ms),
    url: Object.assign(new URL(target), { host: `127.0.0.1:${server.address().port}` }).href,
    /** The connections so far stay open, and pass nothing on ever again. */
    strand: () => links.forEach((link) => (link.isStranded = true)),
    setFault(next) {
      fault = next;
      // A connection that has lost bytes cannot go on, as TCP never loses them and lives.
      for (const link of links) if (next === 'refuse' || link.isDamaged) link.cut();
    },
    async stop() {
      for (const link of links) link.cut();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  return proxy;
}
