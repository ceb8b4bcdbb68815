import { EventStoreDBClient } from '@eventstore/db-client';
import { OperationsClient } from '@eventstore/db-client/generated/operations_grpc_pb';
import { StartScavengeReq } from '@eventstore/db-client/generated/operations_pb';
import { eventually } from './eventually';

export async function drain(read) {
  const events = [];
  for await (const { event } of read) events.push(event);
  return events;
}

/** What an operator can do in the server's UI, to the real server or to ours. */
export function adminFor(url, prefix = '') {
  const using = async (work) => {
    const client = EventStoreDBClient.connectionString(url);
    try {
      return await work(client);
    } finally {
      await client.dispose();
      (await client.getChannel()).close();
    }
  };
  const setMetadata = (name, metadata) =>
    using((client) => client.setStreamMetadata(prefix + name, metadata));
  return {
    using,
    setMetadata,
    deleteStream: (name) => using((client) => client.deleteStream(prefix + name)),
    tombstone: (name) => using((client) => client.tombstoneStream(prefix + name)),
    truncate: (name, beforeRevision) => setMetadata(name, { truncateBefore: beforeRevision }),
  };
}

/** Only for a server that a test has started: a scavenge removes what anyone has deleted or truncated. */
export function ownerOf(url) {
  const admin = adminFor(url);
  return { ...admin, scavenge: () => admin.using(scavenge) };
}

/** The server closes its current chunk first, so a scavenge reaches all that was written before. */
async function scavenge(client) {
  const request = new StartScavengeReq().setOptions(
    new StartScavengeReq.Options().setThreadCount(1),
  );
  const start = (operations) =>
    new Promise((resolve, reject) =>
      operations.startScavenge(request, ...client.callArguments({}), (error, response) =>
        error ? reject(error) : resolve(response.getScavengeId()),
      ),
    );
  const id = await client.execute(OperationsClient, 'startScavenge', start);
  const { result } = await eventually(async () => {
    const events = await drain(client.readStream(`$scavenges-${id}`));
    return events.find(({ type }) => type === '$scavengeCompleted').data;
  });
  if (result !== 'Success') throw new Error(`The scavenge ended as ${result}.`);
}
