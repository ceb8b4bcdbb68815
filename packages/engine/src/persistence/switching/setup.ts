import type { SwitchStep } from '../../kernel/store-health';
import type { Mode } from '../config/options';
import { unlessConflict } from '../database/conflicts';
import type { Database } from '../database/database';
import { refuseNewerSchema } from '../database/migrate';
import { updater, type Write } from '../database/operation';
import { SetupEntity } from './setup.entity';

export interface SwitchCursor {
  readonly step: number;
  /** What the step does, and how many there are. Release 0.2 recorded neither. */
  readonly name?: SwitchStep['name'];
  readonly steps?: number;
  readonly position?: string;
  /** How many aggregates the step has been through, and of how many. */
  readonly done?: number;
  readonly total?: number;
}

/** What the database last ran with. All of it is absent in a new database. */
export interface SetupRecord {
  readonly mode?: Mode;
  /** Kept under `state` too: that is where the history lies. */
  readonly eventStore?: { readonly id: string; readonly location: string };
  /** Every event store that this database has used. */
  readonly knownStores?: readonly string[];
  /** The last check of the file whose import has begun and not finished. */
  readonly importing?: string;
  /** A switch that has begun and not finished. */
  readonly switching?: {
    readonly mode: Mode;
    readonly storeId?: string;
    readonly sourceId?: string;
    readonly cursor?: SwitchCursor;
    /** Set if instances serve meanwhile: `by` is the process at work on it. */
    readonly live?: { readonly by: string };
  };
}

export interface Setup {
  /** Rises with each join, change of the record and migration, so that none can interleave. */
  readonly revision: number;
  readonly record: SetupRecord;
}

const update = updater(SetupEntity, { expect: 'revision' });

/** Fails once a newer release has migrated the database, so nobody can join it or be ready. */
export async function readSetup(database: Database): Promise<Setup> {
  const { revision, record } = await database.read((manager) =>
    manager.findOneByOrFail(SetupEntity, { id: 1 }),
  );
  // In this order: a migration that is not seen here raises the revision that was read.
  await refuseNewerSchema(database.dataSource);
  return { revision, record };
}

/** Fails with `WriteConflict` if the setup has changed since `from` was read. */
export async function writeSetup(
  database: Database,
  from: Setup,
  record: SetupRecord,
  alongside: readonly Write[] = [],
): Promise<void> {
  const revision = from.revision + 1;
  const write = update([{ id: 1, revision, record, expected: from.revision }]);
  await database.commit('setup', [write, ...alongside]);
}

/** For an evicted instance, whose fence stays up meanwhile. False if the setup has changed. */
export function registerPastFence(
  database: Database,
  { revision, record }: Setup,
  registration: readonly Write[],
): Promise<boolean> {
  const write = update([{ id: 1, revision: revision + 1, record, expected: revision }]);
  return unlessConflict(database.commitPastFence([write, ...registration]));
}
