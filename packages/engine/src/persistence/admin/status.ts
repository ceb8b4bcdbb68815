import type { PersistenceReport } from '../../kernel/store-health';
import type { Mode } from '../config/options';
import { isRunning } from '../instances/liveness';
import type { Registered } from '../mapping/aggregates';
import type { Runtime } from '../runtime';
import { attach } from './attach';

export interface Status extends Omit<PersistenceReport, 'mode'> {
  /** Null for a database that has never been served. */
  readonly mode: Mode | null;
  readonly configuredMode: string;
  /** How many there are of each, deleted ones included. */
  readonly aggregates: Readonly<Record<string, number>>;
  readonly instances: readonly string[];
}

export async function status(runtime: Runtime): Promise<Status> {
  const { stores, health, membership } = runtime;
  const { mode = null } = await attach(runtime, { amidSwitch: true });
  const count = async ({ type, rows }: Registered): Promise<[string, number]> => [
    type.category,
    await rows.count(),
  ];
  const [report, counts, instances] = await Promise.all([
    health.report(),
    Promise.all(stores.aggregates.all.map(count)),
    membership.liveness.settle(),
  ]);
  return {
    ...report,
    mode,
    configuredMode: stores.settings.mode,
    aggregates: Object.fromEntries(counts),
    instances: instances.filter(isRunning).map(({ description }) => description),
  };
}
