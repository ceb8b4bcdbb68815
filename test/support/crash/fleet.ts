import { clientFor } from '../client';
import { launch } from '../processes';

/** Two instances, and every process that has been one of them. */
export function fleetOf(env) {
  const instances = [];
  const started = [];
  const ended = new Set();

  async function start(settings = {}) {
    const launched = launch([], { ...env, ...settings });
    started.push(launched);
    const [, url] = await launched.prints(/Listening on (http:[^"\s]+)/);
    return Object.assign(launched, { api: clientFor(url) });
  }

  const crashed = () =>
    started.filter(
      (one) => !ended.has(one) && (one.child.exitCode ?? one.child.signalCode) !== null,
    );

  function expectAlive() {
    expect(crashed().map(({ child, output }) => `${child.pid} ended: ${output.stderr}`)).toEqual(
      [],
    );
  }

  function end(instance, how) {
    expectAlive();
    ended.add(instance);
    return instance[how]();
  }

  return {
    env,
    instances,
    started,
    crashed,
    expectAlive,
    /** Clients learn of neither until both listen. */
    async startBoth(settingsOfFirst = {}) {
      instances.splice(0, 2, ...(await Promise.all([start(settingsOfFirst), start()])));
    },
    killBoth: () => Promise.all(instances.map((instance) => end(instance, 'kill'))),
    stopBoth: () => Promise.all(instances.map((instance) => end(instance, 'stop'))),
    kill: (index) => end(instances[index], 'kill'),
    restart: async (index) => void (instances[index] = await start()),
    /** Gives the function that lets it go on. */
    pause(index) {
      const { child } = instances[index];
      child.kill('SIGSTOP');
      return () => child.kill('SIGCONT');
    },
    remove: () => Promise.all(started.map((instance) => instance.kill())),
  };
}
