import { type BaseOptions, EventStoreDBClient } from '@eventstore/db-client';
import * as utils from '@eventstore/db-client/dist/utils';
import { type GossipClient, GossipService } from '@eventstore/db-client/generated/gossip_grpc_pb';
import { type ClusterInfo, MemberInfo } from '@eventstore/db-client/generated/gossip_pb';
import { Empty } from '@eventstore/db-client/generated/shared_pb';
import {
  type StreamsClient,
  StreamsService,
} from '@eventstore/db-client/generated/streams_grpc_pb';
import type { ReadReq } from '@eventstore/db-client/generated/streams_pb';
import {
  type CallOptions,
  Channel,
  ChannelCredentials,
  type ChannelOptions,
  type ClientReadableStream,
  makeClientConstructor,
  Metadata,
  type ServiceDefinition,
} from '@grpc/grpc-js';
import { type OperatorError, StoreUnavailable } from '../../../kernel/errors';
import { requireInternals } from '../../config/peers';
import { AppendChannel, type Expected } from './append-channel';
import type { ConnectionSettings } from './connection-string';
import { isRefusal } from './errors';
import type { NewEvent } from './event-encoding';
import { mayBeStarting } from './health-check';
import { decodeResponse, type ReadResponse } from './read-responses';
import { SocketOwner } from './socket-owner';
import type { TlsOptions } from './tls';

/** `$all` can hold other applications' events of up to 16 MiB. */
const MAX_MESSAGE_BYTES = 17 * 1024 * 1024;

/**
 * The package's own stubs are of whichever grpc-js it finds. In a host that has another version,
 * that is not ours, and would take our headers for options.
 */
function stubOf<Stub>(
  service: object,
): new (...args: ConstructorParameters<typeof StreamsClient>) => Stub {
  return makeClientConstructor(service as ServiceDefinition, '') as never;
}
const StreamsStub = stubOf<StreamsClient>(StreamsService);
const GossipStub = stubOf<GossipClient>(GossipService);

export function addressOf(host: string, port: number): string {
  return host.includes(':') && !host.startsWith('[') ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The cluster's nodes by address, as one of them sees it. */
export interface Gossip {
  readonly leader: string | undefined;
  readonly others: readonly string[];
}

/** The official client, tied to one node, with a deadline on every call and a channel that closes. */
export class NodeClient extends EventStoreDBClient {
  private readonly sockets: SocketOwner;
  private readonly channel: Channel;
  private readonly streams: StreamsClient;
  private readonly closing = new AbortController();
  private startCheck: Promise<boolean> | undefined;
  private appends: AppendChannel | undefined;

  constructor(
    private readonly address: string,
    private readonly settings: ConnectionSettings,
    private readonly tls: TlsOptions | undefined,
  ) {
    // TLS and the password are applied below. The client's debug log prints what it is given.
    super({ endpoint: address }, { insecure: true });
    this.sockets = new SocketOwner(address, tls);
    this.channel = new Channel(`dns:${address}`, this.sockets, channelOptions(settings));
    this.streams = new StreamsStub('', this.sockets, { channelOverride: this.channel });
  }

  get handshakeFault(): OperatorError | undefined {
    return this.sockets.fault;
  }

  append(stream: string, expected: Expected, events: readonly NewEvent[]): Promise<number> {
    if (!this.appends?.isOpen) {
      const call = this.streams.batchAppend(this.headers({ requiresLeader: true }));
      this.appends = new AppendChannel(call);
    }
    return this.appends.append(stream, expected, events);
  }

  read(request: ReadReq, options: BaseOptions): ClientReadableStream<ReadResponse> {
    const { path, requestSerialize } = StreamsService.read;
    return this.streams.makeServerStreamRequest(
      path,
      requestSerialize,
      decodeResponse,
      request,
      ...this.callArguments(options),
    );
  }

  async findLeader(deadline: number): Promise<string | undefined> {
    return (await this.gossip(deadline)).leader;
  }

  /** Asks another node of the same cluster. */
  findLeaderAt(address: string, deadline: number): Promise<string | undefined> {
    const peer = new NodeClient(address, this.settings, this.tls);
    return peer.findLeader(deadline).finally(() => peer.close());
  }

  async gossip(deadline: number, headers = this.headers({})): Promise<Gossip> {
    const gossip = new GossipStub('', this.sockets, { channelOverride: this.channel });
    const options = { deadline: this.createDeadline(deadline) };
    const cluster = await new Promise<ClusterInfo>((resolve, reject) => {
      gossip.read(new Empty(), headers, options, (error, info) =>
        error ? reject(error) : resolve(info),
      );
    });
    const members = cluster.getMembersList();
    const leaders = members.filter(
      (member) => member.getIsAlive() && member.getState() === MemberInfo.VNodeState.LEADER,
    );
    // For a moment after a deposed leader wakes there are two, and nothing here tells them apart.
    const leader = leaders.length === 1 ? leaders[0] : undefined;
    return {
      leader: leader && addressOfMember(leader),
      others: members.flatMap((member) => (member !== leader && addressOfMember(member)) || []),
    };
  }

  /** A new server refuses every password until it has a leader, and the leader has made its users. */
  async onceStarted<T>(deadline: number, call: () => Promise<T>): Promise<T> {
    try {
      return await call();
    } catch (error) {
      if (!isRefusal(error)) throw error;
    }
    this.startCheck ??= this.isStarting(deadline).finally(() => (this.startCheck = undefined));
    if (await this.startCheck) throw new StoreUnavailable('EventStoreDB is starting.');
    // It may have become ready since it refused.
    return call();
  }

  async close(): Promise<void> {
    this.closing.abort();
    this.sockets.close();
    // A read that is about to start would meet a closed channel.
    await new Promise(setImmediate);
    this.channel.close();
  }

  protected override getChannel = (): Promise<Channel> => Promise.resolve(this.channel);

  /** Reconnecting is left to `Connection`, which replaces the whole client. */
  protected override handleError = (): Promise<void> => Promise.resolve();

  /** Gives `tombstoneStream` our stub too. */
  protected override execute = <Stub, Result>(
    _kind: unknown,
    _name: string,
    action: (stub: Stub) => Promise<Result>,
  ): Promise<Result> => action(this.streams as Stub);

  /** Unlike the original, this gives reads their deadline too. */
  protected override callArguments = (options: BaseOptions): [Metadata, CallOptions] => [
    this.headers(options),
    { deadline: this.createDeadline(options.deadline) },
  ];

  private headers({ requiresLeader }: BaseOptions): Metadata {
    const { connectionName, authorization } = this.settings;
    const metadata = new Metadata();
    metadata.set('connection-name', connectionName);
    if (requiresLeader) metadata.set('requires-leader', 'true');
    if (authorization) metadata.set('authorization', authorization);
    return metadata;
  }

  /** Asks with no password, which gossip allows unless the server is set up otherwise. */
  private async isStarting(deadline: number): Promise<boolean> {
    const { address, tls, closing } = this;
    if (!tls) return false;
    const alone: Gossip = { leader: address, others: [] };
    const { leader, others } = await this.gossip(deadline, new Metadata()).catch(() => alone);
    if (leader === undefined) return true;
    // A single node may announce an address that cannot be reached from here.
    const nodes = new Set(others.length > 0 ? [address, leader] : [address]);
    const answers = [...nodes].map((node) =>
      mayBeStarting(node, tls, deadline / 2, closing.signal),
    );
    if ((await Promise.all(answers)).includes(true)) return true;
    return nodes.size > 1 && !(await this.isRefusedBy(leader, Math.ceil(deadline / 2)));
  }

  /** A follower says that it is ready before it has copied the users, so the leader decides. */
  private isRefusedBy(leader: string, deadline: number): Promise<boolean> {
    return this.findLeaderAt(leader, deadline).then(() => false, isRefusal);
  }
}

function addressOfMember(member: MemberInfo): string | undefined {
  const endPoint = member.getHttpEndPoint();
  return endPoint && addressOf(endPoint.getAddress(), endPoint.getPort());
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

export function checkDriver(): void {
  const client = new EventStoreDBClient({ endpoint: 'none:1' }, { insecure: true });
  requireInternals('EventStoreDBClient', client, [
    'callArguments',
    'createDeadline',
    'execute',
    'getChannel',
    'handleError',
  ]);
  requireInternals("@eventstore/db-client's utils", utils, [
    'convertToCommandError',
    'createStreamIdentifier',
    'createUUID',
    'parseUUID',
  ]);
  requireInternals("grpc-js's ChannelCredentials", ChannelCredentials.createInsecure(), [
    '_createSecureConnector',
  ]);
}
