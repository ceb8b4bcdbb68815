import { startListeners } from '../change-listeners';
import { makeFaulty } from '../faulty-stores';
import { randomFrom } from '../random';
import { switcherFor } from '../switcher';
import { boundsFor } from './bounds';
import { checkOutcome } from './checks';
import { injectFaults } from './faults';
import { fleetOf } from './fleet';
import { describeFailure, summarize } from './report';
import { restoresFor } from './restores';
import { subscriberFor } from './subscriber';
import { trafficTo } from './traffic';
import { upgradeFor } from './upgrade';
import { startWriters } from './writers';

/** One run of the crash test, on empty stores. It reports what it did, whether or not it fails. */
export async function runCrashTest({ mode, stores, form, seed, limitMs }, report) {
  const [forListeners, forTraffic, forWriters, forSwitches, forFaults] = [0, 1, 2, 3, 4].map((n) =>
    randomFrom(seed * 10 + n),
  );
  const { env, outages, stop: stopProxies } = await makeFaulty(stores);
  const listeners = await startListeners(forListeners, form);
  Object.assign(env, listeners.env, form.settings, {
    PERSISTENCE: mode,
    STORE_TIMEOUT_MS: '500',
    LOG_LEVEL: 'info',
  });
  const subscriber = subscriberFor(stores.database);
  const fleet = fleetOf(env, subscriber.env);
  const traffic = trafficTo(fleet, forTraffic, form);
  const switcher = mode === 'auto' ? switcherFor(env, forSwitches) : undefined;
  const run = {
    mode,
    stores,
    form,
    outages,
    listeners,
    subscriber,
    fleet,
    traffic,
    switcher,
    history: [],
  };

  const upgrade = upgradeFor(run, forFaults);

  async function strikeAndCheck() {
    await fleet.startBoth({}, upgrade.firstBuild);
    listeners.follow(fleet.instances);
    const writers = startWriters(traffic, forWriters);
    run.log = writers.log;
    run.restores = restoresFor(run);
    run.bounds = boundsFor(run);
    await upgrade.run();
    run.subscribedAt = upgrade.firstBuild ? new Date().toISOString() : '';
    await injectFaults(run, forFaults);
    await switcher?.finish();
    traffic.close(60_000);
    await writers.done;
    await checkOutcome(run);
  }

  let timer;
  const hang = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`Not done after ${limitMs} ms.`)), limitMs);
  });
  try {
    await Promise.race([strikeAndCheck(), hang]);
  } catch (error) {
    process.stdout.write(`${describeFailure(run)}\n`);
    throw error;
  } finally {
    clearTimeout(timer);
    report(summarize(run));
    traffic.close(0);
    await fleet.remove();
    upgrade.remove();
    subscriber.remove();
    await Promise.all([stopProxies(), listeners.stop()]);
  }
}
