import { type ServiceError, status } from '@grpc/grpc-js';
import { OperatorError, StoreUnavailable } from '../../../kernel/errors';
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

/**
 * A leader that was frozen through an election answers reads until it hears of it. So this fails
 * unless every node that is not down names the same leader as this one does.
 */
export async function confirmLeader(node: NodeClient, timeoutMs: number): Promise<void> {
  const { leader, others } = await node.gossip(timeoutMs);
  const named = await Promise.all(
    others.map((address) =>
      node
        .findLeaderAt(address, Math.ceil(timeoutMs / 2))
        .catch((error: ServiceError) => (error.code === status.UNAVAILABLE ? leader : undefined)),
    ),
  );
  if (leader === undefined || named.some((other) => other !== leader)) {
    throw new StoreUnavailable("EventStoreDB's nodes do not agree on their leader.");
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
