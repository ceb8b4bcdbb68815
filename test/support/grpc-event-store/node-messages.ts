import { randomUUID } from 'node:crypto';
import { ClusterInfo, EndPoint, MemberInfo } from '@eventstore/db-client/generated/gossip_pb';
import {
  SupportedMethod,
  SupportedMethods,
} from '@eventstore/db-client/generated/serverfeatures_pb';
import { UUID } from '@eventstore/db-client/generated/shared_pb';

export function clusterInfo(nodePorts: number[], leaderPorts: number[]): ClusterInfo {
  const ports = new Set([...nodePorts, ...leaderPorts]);
  const { LEADER, FOLLOWER } = MemberInfo.VNodeState;
  return new ClusterInfo().setMembersList(
    [...ports].map((port) =>
      new MemberInfo()
        .setInstanceId(new UUID().setString(randomUUID()))
        .setTimeStamp(`${Date.now()}0000`)
        .setState(leaderPorts.includes(port) ? LEADER : FOLLOWER)
        .setIsAlive(true)
        .setHttpEndPoint(new EndPoint().setAddress('127.0.0.1').setPort(port)),
    ),
  );
}

/** The batched append is left out, so that the official client, as tests use it, takes the plain one. */
export function supportedMethods(): SupportedMethods {
  return new SupportedMethods()
    .setEventStoreServerVersion('24.10.0')
    .setMethodsList(
      ['read', 'append'].map((name) =>
        new SupportedMethod()
          .setServiceName('event_store.client.streams.streams')
          .setMethodName(name),
      ),
    );
}
