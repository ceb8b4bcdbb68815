import { startFaultProxy } from './fault-proxy';

const PROXY_FAULTS = ['refuse', 'silent', 'lose-reply'];

const atOnce = () => () => {};

/**
 * Settings that reach the stores through something that can fail, and the outages on offer. Each
 * outage waits for `aim`, if it is given one, begins, and gives the function that ends it.
 */
export async function makeFaulty(stores) {
  const env = { ...stores.env };
  const outages = {};
  const proxies = [];

  for (const [role, setting] of [
    ['database', 'DATABASE_URL'],
    ['events', 'EVENT_STORE_URL'],
  ]) {
    const store = stores[role];
    if (store?.path) {
      outages[`${role} locked`] = async (aim = atOnce) => {
        const lookAgain = await aim();
        const holder = await store.lock();
        lookAgain();
        return () => holder.close();
      };
    } else if (store?.server) {
      outages[`${role} refuse`] = async (aim = atOnce) => {
        await aim();
        await store.server.stop();
        return () => store.server.restart();
      };
      for (const fault of ['silent', 'drop', 'lose-reply'])
        outages[`${role} ${fault}`] = setter(store.server, fault);
    } else if (store?.own?.nodes.length > 1) {
      outages['leader killed'] = replaceLeader(store.own, kill);
      outages['leader frozen'] = replaceLeader(store.own, (node) => node.freeze());
    } else if (store && !store.pair) {
      if (store.own) outages['server killed'] = replaceLeader(store.own, kill);
      const proxy = await startFaultProxy(store.url);
      proxies.push(proxy);
      env[setting] = proxy.url;
      for (const fault of PROXY_FAULTS) outages[`${role} ${fault}`] = setter(proxy, fault);
    }
    if (store?.own) outages['server paused'] = pauseLeader(store.own);
  }
  return { env, outages, stop: () => Promise.all(proxies.map((proxy) => proxy.stop())) };
}

async function kill(node) {
  await node.kill();
  return () => node.start();
}

/** In a cluster the others elect a new leader, which serves until the old one has rejoined. */
const replaceLeader =
  (own, strike) =>
  async (aim = atOnce) => {
    const leader = await own.leader();
    await aim();
    const recover = await strike(leader);
    const others = own.nodes.filter((node) => node !== leader);
    if (others.length > 0) await own.leader(others);
    return async () => {
      recover();
      await own.leader();
    };
  };

const pauseLeader =
  (own) =>
  async (aim = atOnce) => {
    const leader = await own.leader();
    await aim();
    return leader.freeze();
  };

const setter =
  (target, fault) =>
  async (aim = atOnce) => {
    await aim();
    target.setFault(fault);
    return () => target.setFault('none');
  };
