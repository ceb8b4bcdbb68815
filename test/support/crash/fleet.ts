import { clientFor } from '../client';
import { launch } from '../processes';

/** Two instances, and every process that has been one of them. */
export function fleetOf(env, ofThisBuild) {
  const instances = [];
  const started = [];
  const ended = new Set();

  function launchOne(settings = {}, build = undefined) {
    started.push(launch([], { ...env, ...(!build && ofThisBuild), ...settings }, build));
    // An older release may exit once the database has been migrated.
    if (build) ended.add(started.at(-1));
    return started.at(-1);
  }

  async function start(settings = {}, build = undefined) {
    const launched = launchOne(settings, build);
    const [, url] = await launched.prints(/Listening on (http:[^"\s]+)/);
    return Object.assign(launched, { url, api: clientFor(url) });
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
    launch: launchOne,
    end,
    /** Clients learn of neither until both listen. */
    async startBoth(settingsOfFirst = {}, build = undefined) {
      instances.splice(
        0,
        2,
        ...(await Promise.all([start(settingsOfFirst, build), start({}, build)])),
      );
    },
    killBoth: () => Promise.all(instances.map((instance) => end(instance, 'kill'))),
    stopBoth: () => Promise.all(instances.map((instance) => end(instance, 'stop'))),
    kill: (index) => end(instances[index], 'kill'),
    restart: async (index) => void (instances[index] = await start()),
    /** The old one is stopped only once the new one listens. */
    async replace(index) {
      const old = instances[index];
      instances[index] = await start();
      await end(old, 'stop');
    },
    /** Gives the function that lets it go on. */
    pause(index) {
      const { child } = instances[index];
      child.kill('SIGSTOP');
      return () => child.kill('SIGCONT');
    },
    remove: () => Promise.all(started.map((instance) => instance.kill())),
  };
}
