import type { Mode } from '../config/options';
import { command, option } from '../config/vocabulary';
import { EMBEDDED, howToReach, otherStore, prefixOf } from '../event-store/locations';
import type { SetupRecord } from './setup';

/** An event store that a setting leads to, as it was found. */
export interface FoundStore {
  readonly location: string;
  readonly isDown: boolean;
  /** Absent if it is down, or has never been used. */
  readonly id: string | undefined;
}

export interface StartFacts<Store extends FoundStore> {
  /** What the database last ran with. */
  readonly record: SetupRecord;
  readonly mode: Mode;
  /** The option `mode` is `auto`, and the field above holds the database's mode. */
  readonly follows?: boolean;
  readonly configured: Store;
  /** Where the event store that was last used may be. */
  readonly candidates: readonly Store[];
  /** `previousEventStoreUrl` is `lost`. */
  readonly acceptsLoss: boolean;
  readonly hasBacklog: boolean;
  /** What messages call the aggregates. */
  readonly plural: string;
  /** Both have aggregates, and the database has never used the configured store. */
  readonly holdsOthersStreams: boolean;
  /** Another instance of this database that is alive. */
  readonly running?: string;
}

export type Decision<Store> =
  | { readonly to: 'serve' }
  | { readonly to: 'switch'; readonly source: Store | undefined; readonly warning?: string }
  | { readonly to: 'wait for the switch' }
  | { readonly to: 'wait for a store'; readonly store: Store }
  | { readonly to: 'refuse'; readonly reason: string };

export function unfinishedImport(): string {
  return `An import into this database is under way or was cut short. Run ${command('import')} again with the same file.`;
}

/** Waiting alone would not do: the process that began it may be gone. */
export function unfinishedSwitch({ live, mode }: NonNullable<SetupRecord['switching']>): string {
  return `A switch is under way or was cut short. Let ${live ? command('switch', mode) : 'a start'} finish it.`;
}

/** While a new database is being filled from an event store, that store is the truth. */
export function modeLeft({ mode, eventStore }: SetupRecord): Mode | undefined {
  return mode ?? (eventStore && 'events');
}

/** All that a start decides. docs/modes.md has the cases as a table. */
export function decideStart<Store extends FoundStore>(facts: StartFacts<Store>): Decision<Store> {
  const { record, mode, configured, running } = facts;
  if (record.importing) return refuse(unfinishedImport());
  if (record.switching?.live && facts.follows) {
    if (configured.location === record.eventStore?.location) return { to: 'serve' };
    return refuse(`A switch is under way. ${otherStore(record.eventStore?.location ?? EMBEDDED)}`);
  }
  if (record.switching?.live && running) {
    return refuse(
      `A switch to ${record.switching.mode} is under way. Start with ${option('mode', 'auto')}, or once ${command('switch', record.switching.mode)} is done.`,
    );
  }
  if (record.switching && running) return { to: 'wait for the switch' };
  const slip = changeOfPrefix(facts);
  if (slip) return refuse(slip);
  if (record.mode === mode && keepsItsStore(facts)) return { to: 'serve' };

  if (mode !== 'state' && configured.isDown) return { to: 'wait for a store', store: configured };
  if (mode !== 'state' && facts.holdsOthersStreams) {
    return refuse(
      `The event store at ${configured.location} holds the ${facts.plural} of another database. Use an empty ` +
        `event store or another ${option('streamPrefix')}, or start with an empty database to adopt them.`,
    );
  }
  const decision = findSource(facts);
  if (decision.to !== 'switch' || !running) return decision;
  const store =
    record.mode === 'state' ? '' : ` and the event store ${record.eventStore?.location}`;
  return refuse(
    `Another instance (${running}) is still running with ${option('mode', record.mode)}${store}. ` +
      'Stop every instance before you switch, or start this one with the same settings.',
  );
}

/** Under another prefix a server looks like a new store, which a start would fill with every address. */
function changeOfPrefix({
  record: { eventStore: last },
  candidates,
  acceptsLoss,
}: StartFacts<FoundStore>): string | undefined {
  const prefix = last && prefixOf(last.location);
  if (!last || prefix === undefined || acceptsLoss) return undefined;
  const mayBeIt = ({ id, location, isDown }: FoundStore): boolean =>
    id === last.id || location === last.location || (isDown && prefixOf(location) === prefix);
  const differs = ({ location }: FoundStore): boolean => (prefixOf(location) ?? prefix) !== prefix;
  if (candidates.some(mayBeIt) || !candidates.some(differs)) return undefined;
  return (
    `The database's event store is ${last.location}, and the settings have another prefix for its ` +
    `streams. ${howToReach(last.location)}. To move the history on purpose, set ` +
    `${option('previousStreamPrefix')} to "${prefix || '-'}" instead, and ${option('previousEventStoreUrl')} too ` +
    `if the server changes. For a copy of the database, set ${option('previousEventStoreUrl')} to "lost".`
  );
}

function keepsItsStore({
  record: { eventStore: last },
  mode,
  configured,
}: StartFacts<FoundStore>): boolean {
  if (mode === 'state') return true;
  // Under `dual` the rows are the truth, and the service can start without its event store.
  if (configured.isDown) return mode === 'dual' && configured.location === last?.location;
  return configured.id !== undefined && configured.id === last?.id;
}

function findSource<Store extends FoundStore>(facts: StartFacts<Store>): Decision<Store> {
  const { record, mode, candidates, acceptsLoss, hasBacklog } = facts;
  const last = record.eventStore;
  const source = last && candidates.find(({ id }) => id === last.id);
  const wasTruth = modeLeft(record) === 'events';
  if (!last || source || (mode === 'state' && !wasTruth)) return { to: 'switch', source };

  const down = candidates.find(({ isDown }) => isDown);
  if (down) return { to: 'wait for a store', store: down };
  const without = (warning: string): Decision<Store> => ({
    to: 'switch',
    source: undefined,
    warning,
  });

  if (candidates.some(({ location }) => location === last.location)) {
    const loss = `The event store at ${last.location} has been emptied or replaced.`;
    return wasTruth && mode === 'events' && !acceptsLoss
      ? refuse(
          `${loss} Restore it, or start once with ${option('mode', 'dual')} to fill it from the rows.`,
        )
      : without(
          `${loss} The ${facts.plural} are kept from the rows; their earlier history is gone.`,
        );
  }
  if ((wasTruth || hasBacklog) && !acceptsLoss) {
    return refuse(
      `The event store at ${last.location} ${wasTruth ? 'holds the truth' : 'still has a backlog'}, ` +
        `and no setting leads to it. Name it in ${option('previousEventStoreUrl')}, or set that to "lost" ` +
        'to go on from the rows alone.',
    );
  }
  return without(
    `History stays behind at ${last.location}, as ${option('previousEventStoreUrl')} does not name it.`,
  );
}

function refuse(reason: string): Decision<never> {
  return { to: 'refuse', reason };
}
