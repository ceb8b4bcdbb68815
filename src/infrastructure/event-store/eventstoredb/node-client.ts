import { type BaseOptions, EventStoreDBClient } from '@eventstore/db-client';
import { GossipClient } from '@eventstore/db-client/generated/gossip_grpc_pb';
import { type ClusterInfo, MemberInfo } from '@eventstore/db-client/generated/gossip_pb';
import { Empty } from '@eventstore/db-client/generated/shared_pb';
import {
  type CallOptions,
  Channel,
  type ChannelOptions,
  InterceptingCall,
  type Interceptor,
  Metadata,
  status,
} from '@grpc/grpc-js';
import type { OperatorError } from '../../../application/operator-error';
import type { ConnectionSettings } from './connection-string';
import { SocketOwner } from './socket-owner';
import type { StartTls } from './tls';

/** `$all` can hold other applications' events of up to 16 MiB. */
const MAX_MESSAGE_BYTES = 17 * 1024 * 1024;

/** The client swallows a cancellation by its wording, and ends the read as if it were complete. */
const exposeCancellation: Interceptor = (options, nextCall) =>
  new InterceptingCall(nextCall(options), {
    start: (metadata, _listener, next) =>
      next(metadata, {
        onReceiveStatus: (result, pass) =>
          pass(
            result.code === status.CANCELLED
              ? { ...result, details: `${result.details}.` }
              : result,
          ),
      }),
  });

export function addressOf(host: string, port: number): string {
  return host.includes(':') && !host.startsWith('[') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The official client, tied to one node, with a deadline on every call and a channel that closes. */
export class NodeClient extends EventStoreDBClient {
  private readonly sockets: SocketOwner;
  private readonly channel: Channel;

  constructor(
    address: string,
    private readonly settings: ConnectionSettings,
    startTls: StartTls | undefined,
  ) {
    // TLS and the password are applied below. The client's debug log prints what it is given.
    super({ endpoint: address }, { insecure: true });
    this.sockets = new SocketOwner(address, startTls);
    this.channel = new Channel(`dns:${address}`, this.sockets, channelOptions(settings));
  }

  get handshakeFault(): OperatorError | undefined {
    return this.sockets.fault;
  }

  /** The leader's address according to this node's gossip. */
  async findLeader(deadline: number): Promise<string | undefined> {
    const gossip = new GossipClient('', this.sockets, { channelOverride: this.channel });
    const cluster = await new Promise<ClusterInfo>((resolve, reject) => {
      gossip.read(new Empty(), ...this.callArguments({ deadline }), (error, info) =>
        error ? reject(error) : resolve(info),
      );
    });
    const leader = cluster
      .getMembersList()
      .find((member) => member.getIsAlive() && member.getState() === MemberInfo.VNodeState.LEADER)
      ?.getHttpEndPoint();
    return leader && addressOf(leader.getAddress(), leader.getPort());
  }

  async close(): Promise<void> {
    this.sockets.close();
    // An append that is about to start would meet a closed channel with an unhandled rejection.
    await new Promise(setImmediate);
    this.channel.close();
  }

  protected override getChannel = (): Promise<Channel> => Promise.resolve(this.channel);

  /** Reconnecting is left to `Connection`, which replaces the whole client. */
  protected override handleError = (): Promise<void> => Promise.resolve();

  /** No feature probe, whose failure stays cached, and so no batched append, which has no timer. */
  protected override supports = (): Promise<boolean> => Promise.resolve(false);

  /** Unlike the original, this gives reads their deadline too. */
  protected override callArguments = (options: BaseOptions): [Metadata, CallOptions] => {
    const { connectionName, authorization } = this.settings;
    const metadata = new Metadata();
    metadata.set('connection-name', connectionName);
    if (options.requiresLeader) metadata.set('requires-leader', 'true');
    if (authorization) metadata.set('authorization', authorization);
    const deadline = this.createDeadline(options.deadline);
    return [metadata, { deadline, interceptors: [exposeCancellation] }];
  };
}

function channelOptions(settings: ConnectionSettings): ChannelOptions {
  const pings = settings.keepAliveInterval > 0 && settings.keepAliveTimeout > 0;
  return {
    'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
    'grpc.service_config_disable_resolution': 1,
    'grpc.enable_channelz': 0,
    ...(pings && {
      'grpc.keepalive_time_ms': settings.keepAliveInterval,
      'grpc.keepalive_timeout_ms': settings.keepAliveTimeout,
    }),
  };
}
