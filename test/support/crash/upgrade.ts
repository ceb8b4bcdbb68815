import { setTimeout as sleep } from 'node:timers/promises';
import { buildRelease, hasCommit, LAST_RELEASE } from '../releases';
import { temporaryFolder } from '../stores';

/** Where the form asks for it, the run begins on the last release, and its first fault is the upgrade. */
export function upgradeFor({ form, fleet, traffic, listeners, history }, random) {
  const folder = form.upgrades && hasCommit(LAST_RELEASE) ? temporaryFolder() : undefined;
  return {
    firstBuild: folder && { main: buildRelease(LAST_RELEASE, folder.path) },
    async run() {
      if (!folder) return;
      await traffic.flows(40);
      const fault = { kind: 'upgrade', at: new Date().toISOString(), alsoKills: true };
      history.push(fault);
      // The first try is killed at about the time of its migration.
      const doomed = fleet.launch();
      const diesAt = performance.now() + 500 + random.below(2000);
      let isReplaced = false;
      const hurry = async () => {
        for (; !isReplaced; await sleep(30)) {
          await traffic.rush(2);
          fault.metWrites ||= traffic.inFlight > 0;
        }
      };
      const replace = async () => {
        await sleep(diesAt - performance.now());
        await fleet.end(doomed, 'kill');
        for (const index of [0, 1]) await fleet.replace(index);
        listeners.expectLateRepeats();
      };
      await Promise.all([hurry(), replace().finally(() => (isReplaced = true))]);
    },
    remove: () => folder?.remove(),
  };
}
