import { OperatorError } from '../../kernel/errors';
import type { Mode } from '../config/options';
import { untilNoConflict } from '../database/conflicts';
import { otherStore } from '../event-store/locations';
import { isRunning } from '../instances/liveness';
import type { Runtime } from '../runtime';
import { unfinishedImport, unfinishedSwitch } from '../switching/decide-start';
import type { SetupRecord } from '../switching/setup';

export interface Needs {
  /** It joins the instances, so that no switch or migration can begin beneath it. */
  readonly writes?: boolean;
  /** It can do its work while a switch is unfinished; if it writes, only with nobody running. */
  readonly amidSwitch?: boolean;
}

/** How a command takes up the stores: as the database last ran with them, whatever the mode's option. */
export function attach({ active, membership }: Runtime, needs: Needs): Promise<SetupRecord> {
  return untilNoConflict(async () => {
    const setup = await active.read();
    const { importing, switching } = setup.record;
    if (importing) throw new OperatorError(unfinishedImport());
    const isInTheWay =
      switching &&
      (!needs.amidSwitch ||
        (needs.writes && (await membership.liveness.settle(isRunning)).some(isRunning)));
    if (isInTheWay) throw new OperatorError(unfinishedSwitch(switching));
    if (needs.writes) await active.join(setup, setup.record);
    return setup.record;
  });
}

/** As `attach`, for a command that compares the rows with the streams. Gives the mode. */
export async function attachBothSides(runtime: Runtime, writes: boolean): Promise<Mode> {
  const { active, startup, stores } = runtime;
  const { mode, eventStore: recorded } = await attach(runtime, { writes });
  if (!mode || !recorded || mode === 'state') {
    const why = mode ? 'last ran under `state`, which keeps no events' : 'has never been served';
    throw new OperatorError(`The database ${why}. Serve it under \`dual\` or \`events\` first.`);
  }
  const { eventStore } = active;
  if ((await stores.eventStores.identityOf(eventStore)) !== recorded.id) {
    if (eventStore.location !== recorded.location)
      throw new OperatorError(otherStore(recorded.location));
    // It has been emptied, and whether to fill it again is for a start to decide.
    if (writes) await startup.join({ mode, eventStore });
  }
  if (writes) await active.tenancyOf(active.eventStore)?.require();
  return mode;
}
