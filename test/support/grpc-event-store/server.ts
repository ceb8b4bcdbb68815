import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { GossipService } from '@eventstore/db-client/generated/gossip_grpc_pb';
import { OperationsService } from '@eventstore/db-client/generated/operations_grpc_pb';
import { ScavengeResp } from '@eventstore/db-client/generated/operations_pb';
import { ServerFeaturesService } from '@eventstore/db-client/generated/serverfeatures_grpc_pb';
import { StreamsService } from '@eventstore/db-client/generated/streams_grpc_pb';
import {
  type AppendReq,
  type AppendResp,
  type BatchAppendReq,
  type BatchAppendResp,
  DeleteResp,
  type ReadReq,
  type ReadResp,
  TombstoneResp,
} from '@eventstore/db-client/generated/streams_pb';
import {
  type Metadata,
  type sendUnaryData,
  Server,
  ServerCredentials,
  type ServerDuplexStream,
  type ServerReadableStream,
  type ServerUnaryCall,
  type ServerWritableStream,
} from '@grpc/grpc-js';
import * as appends from './append-messages';
import type { TestCertificate } from './certificate';
import { type Append, type Answer, Committer } from './committer';
import { EventLog, type LogRecord, proposed } from './event-log';
import { Listener } from './listener';
import { clusterInfo, supportedMethods } from './node-messages';
import { nameOf, readResponses } from './read-messages';
import * as refusals from './refusals';
import { tlsFront } from './tls-front';

/**
 * - `silent`: no call is answered or carried out, and a new connection gets no handshake.
 * - `drop`: every connection is broken as soon as it is made or used.
 * - `lose-reply`: an append is committed and never answered, nor is a look at its stream
 *   while its client waits. Other reads work.
 */
export type Fault = 'none' | 'silent' | 'drop' | 'lose-reply';

const MAX_MESSAGE_BYTES = 16 * 1024 * 1024;

export type Backup = readonly LogRecord[];

export interface ServerOptions {
  readonly port?: number;
  /** Checked only over TLS: like the real server, an insecure one has no authentication. */
  readonly credentials?: { readonly username: string; readonly password: string };
  readonly tls?: TestCertificate;
}

export interface ReceivedCall {
  readonly method: 'read' | 'append' | 'delete' | 'scavenge' | 'gossip' | 'features';
  readonly stream?: string;
  readonly authorization?: string;
}

type Call = EventEmitter & { readonly metadata: Metadata; readonly cancelled: boolean };
type Refuse = (refusal: Error) => void;

interface Held {
  readonly call: Call;
  readonly stream?: string;
  readonly refuse: Refuse;
}

function rightFor({ method, stream }: ReceivedCall): string | undefined {
  const onMetadata = stream?.startsWith('$$') ? 'm' : '';
  if (method === 'read') return stream === '$all' ? stream : `$${onMetadata}r`;
  return { append: `$${onMetadata}w`, delete: '$d' }[method];
}

/** An in-memory EventStoreDB node on loopback: what test/contract/server-behaviour.test.ts describes. */
export class GrpcEventStoreServer {
  port = 0;
  connectionsMade = 0;
  /** The port of the cluster's leader: this node's own at first, and `null` during an election. */
  leaderPort: number | null = null;
  /** For a second after a deposed leader wakes, gossip lists both it and its successor as leaders. */
  rivalPort: number | null = null;
  /** The other nodes that its gossip lists. */
  peerPorts: number[] = [];
  /** A new secure server makes its users some time after it has a leader. */
  hasUsers = true;
  answersHealthCheck = true;
  /** The right that the user lacks on every stream, or `$all` for the right to read that. */
  withheld: string | undefined;
  readonly commits = new Committer();
  /** Sees each call before it is carried out, and can throw a refusal. */
  onCall: (call: ReceivedCall) => void = () => {};
  /** Sends the messages of a read. A test replaces it to stall or break one part of the way. */
  sendRead = (call: ServerWritableStream<ReadReq, ReadResp>, responses: ReadResp[]): void => {
    for (const response of responses) call.write(response);
    if (!call.request.getOptions()?.hasSubscription()) call.end();
  };

  private log = new EventLog();
  private fault: Fault = 'none';
  private running?: { grpc: Server; listener: Listener };
  private readonly heldCalls = new Set<Held>();
  private readonly heldHandshakes: (() => void)[] = [];

  private constructor(private readonly options: ServerOptions) {}

  static async start(options: ServerOptions = {}): Promise<GrpcEventStoreServer> {
    const server = new GrpcEventStoreServer(options);
    await server.listen(options.port ?? 0);
    server.leaderPort = server.port;
    return server;
  }

  get url(): string {
    const { credentials, tls } = this.options;
    const user = credentials
      ? `${encodeURIComponent(credentials.username)}:${encodeURIComponent(credentials.password)}@`
      : '';
    const query = tls ? `tlsCAFile=${encodeURIComponent(tls.authorityFile)}` : 'tls=false';
    return `esdb://${user}127.0.0.1:${this.port}?${query}`;
  }

  /** Calls that a fault left unanswered and that their client has not cancelled. */
  get unansweredCalls(): number {
    return this.heldCalls.size;
  }

  get openConnections(): number {
    return this.running?.listener.openConnections ?? 0;
  }

  /** Refuses connections from now on, and keeps the data. */
  async stop(): Promise<void> {
    const running = this.running;
    this.running = undefined;
    this.heldCalls.clear();
    this.heldHandshakes.length = 0;
    await running?.listener.close();
    running?.grpc.forceShutdown();
  }

  async restart(): Promise<void> {
    await this.stop();
    await this.listen(this.port);
  }

  /** Going back to `none` fails the calls that were left unanswered. */
  setFault(fault: Fault): void {
    this.fault = fault;
    if (fault !== 'none') return;
    for (const { refuse } of this.heldCalls) refuse(refusals.unavailable());
    this.heldCalls.clear();
    for (const shakeHands of this.heldHandshakes.splice(0)) shakeHands();
  }

  wipe(): void {
    this.restore([]);
  }

  backup(): Backup {
    return this.log.records();
  }

  restore(backup: Backup): void {
    this.log = new EventLog(backup);
  }

  tombstone(stream: string): void {
    this.log.tombstone(stream);
  }

  /** Physical names, `$$` metadata streams and tombstoned streams included. */
  streamNames(): string[] {
    return this.log.streamNames();
  }

  /** Appends as another application would. A string is stored as it is, anything else as JSON. */
  write(stream: string, event: { type: string; data: unknown; metadata?: unknown }): void {
    this.log.append(stream, 'any', [proposed(event.type, event.data, event.metadata)]);
    this.log.commit();
  }

  private async listen(port: number): Promise<void> {
    const grpc = new Server({ 'grpc.max_receive_message_length': MAX_MESSAGE_BYTES });
    grpc.addService(StreamsService, {
      read: this.read.bind(this),
      append: this.append.bind(this),
      batchAppend: this.batchAppend.bind(this),
      delete: this.unary('delete', (request) => {
        this.log.delete(nameOf(request.getOptions().getStreamIdentifier()));
        return new DeleteResp();
      }),
      tombstone: this.unary('delete', (request) => {
        this.log.tombstone(nameOf(request.getOptions().getStreamIdentifier()));
        return new TombstoneResp();
      }),
    });
    grpc.addService(OperationsService, {
      startScavenge: this.unary('scavenge', () => {
        const id = randomUUID();
        this.log.scavenge();
        this.write(`$scavenges-${id}`, { type: '$scavengeCompleted', data: { result: 'Success' } });
        return new ScavengeResp().setScavengeId(id);
      }),
    });
    grpc.addService(GossipService, {
      read: this.unary('gossip', () =>
        clusterInfo(
          [this.port, ...this.peerPorts],
          [this.leaderPort, this.rivalPort].filter((port) => port !== null),
        ),
      ),
    });
    grpc.addService(ServerFeaturesService, {
      getSupportedMethods: this.unary('features', supportedMethods),
    });
    const injector = grpc.createConnectionInjector(ServerCredentials.createInsecure());
    const inject = (socket: Socket) => injector.injectConnection(socket);
    const { tls } = this.options;
    const accept = tls ? tlsFront(tls, inject, this) : inject;
    const listener = new Listener((socket: Socket) => {
      this.connectionsMade += 1;
      const shakeHands = () => socket.destroyed || accept(socket);
      if (this.fault === 'drop') socket.destroy();
      else if (this.fault === 'silent') this.heldHandshakes.push(shakeHands);
      else shakeHands();
    });
    this.port = await listener.listen(port);
    this.running = { grpc, listener };
  }

  private unary<Response>(method: ReceivedCall['method'], answer: (request) => Response) {
    return (call: ServerUnaryCall<unknown, Response>, reply: sendUnaryData<Response>) =>
      this.serve(call, { method }, reply, () => reply(null, answer(call.request)));
  }

  private read(call: ServerWritableStream<ReadReq, ReadResp>): void {
    const options = call.request.getOptions()!;
    const stream = nameOf(options.getStream()?.getStreamIdentifier());
    const refuse = (refusal: Error) => call.emit('error', refusal);
    this.serve(call, { method: 'read', stream }, refuse, () => {
      if ([...this.heldCalls].some((held) => held.stream === stream)) this.hold({ call, refuse });
      else this.sendRead(call, readResponses(this.log, options));
    });
  }

  private append(
    call: ServerReadableStream<AppendReq, AppendResp>,
    reply: sendUnaryData<AppendResp>,
  ): void {
    const requests: AppendReq[] = [];
    call.on('data', (request: AppendReq) => requests.push(request));
    call.on('end', () => {
      if (requests.length === 0 || call.cancelled) return;
      this.commit(call, appends.plainAppend(requests), reply, (answer) => {
        const response = appends.plainResponse(answer);
        if (response instanceof Error) reply(response);
        else reply(null, response);
      });
    });
  }

  private batchAppend(call: ServerDuplexStream<BatchAppendReq, BatchAppendResp>): void {
    call.on('end', () => call.end());
    call.on('data', (request: BatchAppendReq) => {
      const send = (response: BatchAppendResp) =>
        call.writable && call.write(response.setCorrelationId(request.getCorrelationId()));
      const refuse = (refusal) => {
        const response = appends.batchedRefusal(refusal);
        if (response) send(response);
        else call.emit('error', refusal);
      };
      this.commit(call, appends.batchedAppend(request), refuse, (answer) =>
        send(appends.batchedResponse(answer)),
      );
    });
  }

  private commit(
    call: Call,
    append: Append,
    refuse: Refuse,
    reply: (answer: Answer) => void,
  ): void {
    const { stream } = append;
    this.serve(call, { method: 'append', stream }, refuse, () =>
      this.commits.append(this.log, append, (answer) => {
        if (this.fault === 'lose-reply') this.hold({ call, stream, refuse });
        else reply(answer);
      }),
    );
  }

  private serve(call: Call, received: ReceivedCall, refuse: Refuse, carryOut: () => void): void {
    if (this.fault === 'drop') return this.running?.listener.dropConnections();
    if (this.fault === 'silent') return this.hold({ call, refuse });
    try {
      const authorization = call.metadata.get('authorization')[0]?.toString();
      this.onCall({ ...received, authorization });
      this.authenticate(authorization, received.stream === undefined);
      if (this.withheld && this.withheld === rightFor(received)) throw refusals.accessDenied();
      if (call.metadata.get('requires-leader')[0] === 'true') this.requireLeadership();
      carryOut();
    } catch (error) {
      refuse(error as Error);
    }
  }

  private authenticate(authorization: string | undefined, openToAnyone: boolean): void {
    const { credentials, tls } = this.options;
    if (!credentials || !tls) return;
    if (authorization === undefined) {
      if (openToAnyone) return;
      throw refusals.accessDenied();
    }
    const pair = Buffer.from(`${credentials.username}:${credentials.password}`);
    if (!this.hasUsers || authorization !== `Basic ${pair.toString('base64')}`)
      throw refusals.unauthenticated();
  }

  private requireLeadership(): void {
    if (this.leaderPort === null) throw refusals.unavailable();
    if (this.leaderPort !== this.port) throw refusals.notLeader(this.leaderPort);
  }

  private hold(held: Held): void {
    if (held.call.cancelled) return;
    this.heldCalls.add(held);
    held.call.setMaxListeners(0).once('cancelled', () => this.heldCalls.delete(held));
  }
}
