import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from './eventually';
import { cli, launch } from './processes';
import { MODES } from './stores';

/** Live switches as steps of the crash test. Each is left to run into the next faults, or killed. */
export function switcherFor(env, random) {
  const started = [];
  let mode = 'dual';
  const begin = () => {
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

  return {
    steps: {
      'switch, to its end': async () => {
        await begin().exited;
        await toTheEnd(mode);
      },
      'switch, into the next fault': () => announced(begin()),
      'switch, killed': async () => {
        const command = begin();
        await announced(command);
        await sleep(random.below(300));
        await command.kill();
      },
    },
    /** Ends under `events`, so that the streams are what is checked. */
    async finish() {
      await Promise.all(started.map(({ exited }) => exited));
      await toTheEnd('events');
    },
  };
}
