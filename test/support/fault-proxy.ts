import { connect, createServer } from 'node:net';

/**
 * A TCP proxy on loopback, in front of a store. Faults:
 * - `refuse` ends every connection, and resets new ones;
 * - `silent` keeps them open and passes nothing on;
 * - `lose-reply` passes requests on and drops the answers, so that commits land unheard.
 */
export async function startFaultProxy(target) {
  const { hostname, port } = new URL(target);
  const links = new Set();
  let fault = 'none';

  const server = createServer((client) => {
    if (fault === 'refuse') return client.on('error', () => {}).resetAndDestroy();
    const store = connect(Number(port), hostname);
    const link = {
      isDamaged: false,
      cut() {
        links.delete(link);
        client.destroy();
        store.destroy();
      },
    };
    const forward = (from, to, lostUnder) => {
      from.setNoDelay().on('error', link.cut).on('close', link.cut);
      from.on('data', (bytes) => {
        if (lostUnder.includes(fault)) link.isDamaged = true;
        else to.write(bytes);
      });
    };
    forward(client, store, ['silent']);
    forward(store, client, ['silent', 'lose-reply']);
    links.add(link);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));

  return {
    url: Object.assign(new URL(target), { host: `127.0.0.1:${server.address().port}` }).href,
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
}
