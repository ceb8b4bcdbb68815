import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from './eventually';
import { cli, launch } from './processes';
import { MODES } from './stores';

/** Live switches as steps of the crash test. Each is left to run into the next faults, or killed. */
export function switcherFor(env, random) {
  const started = [];
  let [mode, isSettled] = ['dual', true];
  const begin = () => {
    isSettled = false;
    mode = random.pick(MODES.filter((other) => other !== mode));
    started.push(launch(['switch', mode], env));
    return started.at(-1);
  };
  const announced = (command) =>
    Promise.race([
      command.exited,
      new Promise((resolve) => command.child.stderr.once('data', resolve)),
    ]);
  const toTheEnd = (target) =>
    eventually(async () => {
      // The service's short time-outs are there to make faults bite, and none is on now.
      const { code, stderr } = await cli(`switch ${target}`, { ...env, STORE_TIMEOUT_MS: '10000' });
      if (code !== 0) throw new Error(stderr);
    }, 120_000);

  async function finish(target) {
    await Promise.all(started.map(({ exited }) => exited));
    await toTheEnd((mode = target));
    isSettled = true;
  }

  return {
    started,
    steps: {
      'switch, to its end': async (aim) => {
        await announced(begin());
        await aim();
        await finish(mode);
      },
      'switch, into the next fault': async (aim) => {
        await announced(begin());
        await aim();
      },
      'switch, killed': async (aim) => {
        const command = begin();
        await announced(command);
        await sleep(random.below(300));
        await aim();
        await command.kill();
      },
    },
    /** Leaves no switch unfinished, and gives the mode: one that keeps events. */
    async keepEvents() {
      if (!isSettled || mode === 'state') await finish(mode === 'state' ? 'dual' : mode);
      return mode;
    },
    /** Ends with a handover, whatever the mode was, and under `events`, so that the streams are checked. */
    finish: () => finish('dual').then(() => finish('events')),
  };
}
