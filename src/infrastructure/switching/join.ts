import { OperatorError } from '../../application/operator-error';
import { StoreUnavailable, WriteConflict } from '../../application/store-errors';
import type { Progress } from '../logging/progress';
import type { Aggregate } from '../mapping/aggregate-type';
import type { Storable } from '../persistence/both-sides';
import type { Stores } from '../persistence/stores';
import { InstanceRegistry } from '../instances/instance-registry';
import { isRunning, Liveness, type Sighting } from '../instances/liveness';
import type { Membership } from '../instances/membership';
import { ModeSwitch } from './mode-switch';
import { readSetup, type Setup, type SetupRecord, writeSetup } from './setup';
import { type SwitchPlan, SwitchPlanner } from './switch-plan';

/**
 * Joins the instances that use a database. If it last ran with another mode or event store, this
 * switches it first, as the only instance.
 */
export async function join<A extends Aggregate>(
  stores: Stores,
  storable: Storable<A>,
  membership: Membership,
  progress: Progress,
): Promise<SetupRecord> {
  const { database } = stores;
  const registry = new InstanceRegistry(database);
  for (;;) {
    const setup = await readSetup(database);
    const others = await registry.all();
    const findRunning = async (): Promise<Sighting | undefined> =>
      (await new Liveness(registry).settle(isRunning)).find(isRunning);
    if (setup.record.switching && (await findRunning())) {
      stores.log.info('Waiting for another instance to finish its switch');
      continue;
    }
    const plan = await new SwitchPlanner(stores, storable, setup.record).plan();
    const running = plan && !setup.record.switching && (await findRunning());
    if (running) {
      if ((await readSetup(database)).revision !== setup.revision) continue;
      throw stillRunning(setup.record, running.description);
    }

    const record = plan ? claimed(setup.record, plan) : unswitched(setup.record, stores);
    const gone = plan || setup.record.switching ? others : [];
    let joined: Setup;
    try {
      joined = await writeSetup(database, setup, record, [
        registry.eviction(gone),
        membership.registration(),
      ]);
    } catch (error) {
      if (error instanceof WriteConflict) continue;
      throw error;
    }
    membership.begin();
    return plan
      ? runSwitch(stores, new ModeSwitch(stores, storable, plan, progress), plan, joined)
      : record;
  }
}

async function runSwitch<A extends Aggregate>(
  { database, log }: Stores,
  modeSwitch: ModeSwitch<A>,
  { from, to, target }: SwitchPlan,
  setup: Setup,
): Promise<SetupRecord> {
  const { switching, ...record } = setup.record;
  const store = target && { id: target.id, location: target.location };
  const what = `from ${from} to ${to}${store ? ` (event store: ${store.location})` : ''}`;
  if (from) log.info(`${switching?.cursor ? 'Resuming the switch' : 'Switching'} ${what}`);
  try {
    const counts = await modeSwitch.run(switching?.cursor, async (cursor) => {
      const progressed = { ...record, switching: { ...switching, mode: to, cursor } };
      setup = await writeSetup(database, setup, progressed);
    });
    setup = await writeSetup(database, setup, {
      ...record,
      mode: to,
      eventStore: store ?? record.eventStore,
    });
    if (from || counts.projected) log.info(counts, `Switched to ${to}`);
    return setup.record;
  } catch (error) {
    if (!(error instanceof StoreUnavailable)) throw error;
    throw new OperatorError(
      `The switch was interrupted (${error.message}). Start again to resume.`,
    );
  }
}

function claimed(record: SetupRecord, { to, source, target }: SwitchPlan): SetupRecord {
  const { mode, eventStore, switching, knownStores = [] } = record;
  const adopts = !mode && target;
  const route = { mode: to, storeId: target?.id, sourceId: adopts ? target.id : source?.id };
  const resumes =
    switching?.mode === to && switching.storeId === target?.id && switching.sourceId === source?.id;
  return {
    mode,
    eventStore: adopts ? { id: target.id, location: target.location } : eventStore,
    knownStores: [...new Set(target ? [...knownStores, target.id] : knownStores)],
    switching: { ...route, cursor: resumes ? switching.cursor : undefined },
  };
}

/** An unfinished switch has done no harm, and is dropped. The store may have a new address. */
function unswitched({ mode, eventStore, knownStores }: SetupRecord, stores: Stores): SetupRecord {
  const location = mode === 'state' ? eventStore?.location : stores.configured.location;
  return {
    mode,
    eventStore: eventStore && { id: eventStore.id, location: location! },
    knownStores,
  };
}

function stillRunning({ mode, eventStore }: SetupRecord, instance: string): OperatorError {
  const store = mode === 'state' ? '' : ` and the event store ${eventStore?.location}`;
  return new OperatorError(
    `Another instance (${instance}) is still running with PERSISTENCE=${mode}${store}. ` +
      'Stop every instance before you switch, or start this one with the same settings.',
  );
}
