import { setTimeout as sleep } from 'node:timers/promises';
import { failoversFor } from './failovers';
import { inVolleys, planFaults } from './forms';
import { rudeCallers } from './rude-callers';

/** The others take over from an instance that has been silent for three seconds. */
const PAST_THE_LEASE_MS = 4500;
const BACKUP_AGE_IN_VOLLEYS = 12;

/** Strikes with one fault after another, and notes each in `history`. */
export async function injectFaults(run, random) {
  const { form, fleet, traffic, listeners, outages, switcher, restores, bounds, history } = run;
  // An instance that is spared lives long enough for a leak to show.
  const victims = form.shares && random.below(2) === 0 ? [1] : [0, 1];

  async function pause(aim) {
    await aim();
    return fleet.pause(random.below(2));
  }

  const outage = (begin) => async (aim, fault) => {
    const end = await begin(aim);
    await sleep(form.outageMs(random));
    const victim = random.pick(victims);
    fault.alsoKills = fault.isFirst && random.below(form.killsOneOutageIn) === 0;
    if (fault.alsoKills) await fleet.kill(victim);
    await end();
    if (fault.alsoKills) await fleet.restart(victim);
  };

  const steps = {
    async kill(aim) {
      const victim = random.pick(victims);
      await aim();
      await fleet.kill(victim);
      await fleet.restart(victim);
    },
    pause: outage(pause),
    'rude callers': rudeCallers(fleet, random),
    ...(form.shares && {
      async 'pause, past the lease'(aim) {
        const resume = await pause(aim);
        await sleep(PAST_THE_LEASE_MS);
        listeners.expectLateRepeats();
        resume();
      },
    }),
    ...Object.fromEntries(Object.entries(outages).map(([kind, begin]) => [kind, outage(begin)])),
    ...switcher?.steps,
    ...restores.steps,
    ...failoversFor(run),
  };

  function strike(kind, place) {
    const fault = { kind, at: new Date().toISOString(), isFirst: place === 0, metWrites: false };
    history.push(fault);
    const look = () => (fault.metWrites = traffic.inFlight > 0);
    async function aim() {
      await traffic.rush(fault.isFirst ? form.burst : 0);
      look();
      return look;
    }
    return steps[kind](aim, fault);
  }

  const volleys = inVolleys(planFaults(Object.keys(steps), form, random), form);
  for (const [index, kinds] of volleys.entries()) {
    await restores.prepareFor(volleys.slice(index, index + BACKUP_AGE_IN_VOLLEYS).flat());
    await traffic.flows(form.writesBetween);
    await Promise.all(kinds.map(strike));

    expect(run.log.unexpected).toEqual([]);
    bounds.checkMemory();
    if (!form.shares || form.shares[kinds[0]] || index % 5 === 0) await bounds.checkTables();
  }
}
