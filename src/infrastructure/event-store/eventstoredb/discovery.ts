import { StoreUnavailable } from '../../../application/store-errors';
import { OperatorError } from '../../../application/operator-error';
import { translateError } from './errors';
import type { NodeClient } from './node-client';

/**
 * Asks every seed at once. The client's own discovery asks them in turn, so that one silent seed
 * uses up the time-out; it also cannot be stopped, and hides an untrusted certificate.
 */
export async function discoverLeader(
  seeds: readonly NodeClient[],
  timeoutMs: number,
): Promise<string> {
  try {
    return await Promise.any(seeds.map((seed) => askForLeader(seed, timeoutMs)));
  } catch (error) {
    const faults = (error as AggregateError).errors as Error[];
    const reasons = [...new Set(faults.map((fault) => fault.message))].join(' ');
    throw (
      faults.find((fault) => fault instanceof OperatorError) ??
      new StoreUnavailable(`Cluster discovery failed. ${reasons}`)
    );
  }
}

async function askForLeader(seed: NodeClient, timeoutMs: number): Promise<string> {
  const ask = (): Promise<string | undefined> => seed.findLeader(timeoutMs);
  const leader = await seed.onceStarted(timeoutMs, ask).catch((error: unknown) => {
    throw seed.handshakeFault ?? translateError(error, 'gossip');
  });
  if (leader === undefined) throw new StoreUnavailable('EventStoreDB has no leader.');
  return leader;
}
