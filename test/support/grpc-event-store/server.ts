import { randomUUID } from 'node:crypto';
import type { EventEmitter } from 'node:events';
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { GossipService } from '@eventstore/db-client/generated/gossip_grpc_pb';
import { OperationsService } from '@eventstore/db-client/generated/operations_grpc_pb';
import { ScavengeResp } from '@eventstore/db-client/generated/operations_pb';
import { ServerFeaturesService } from '@eventstore/db-client/generated/serverfeatures_grpc_pb';
import { StreamsService } from '@eventstore/db-client/generated/streams_grpc_pb';
import {
  type AppendReq,
  type AppendResp,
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
  type ServerReadableStream,
  type ServerUnaryCall,
  type ServerWritableStream,
} from '@grpc/grpc-js';
import type { TestCertificate } from './certificate';
import { EventLog, type LogRecord, proposed } from './event-log';
import { Listener } from './listener';
import { clusterInfo, supportedMethods } from './node-messages';
import * as refusals from './refusals';
import {
  appendResponse,
  expectationOf,
  nameOf,
  proposedEventOf,
  readResponses,
} from './stream-messages';

/**
 * - `silent`: no call is answered or carried out, and a new connection gets no handshake.
 * - `drop`: every connection is broken as soon as it is made or used.
 * - `lose-reply`: an append is committed and never answered. Reads work.
 */
export type Fault = 'none' | 'silent' | 'drop' | 'lose-reply';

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

type Call = EventEmitter & { readonly metadata: Metadata };
type Refuse = (refusal: Error) => void;

/** An in-memory EventStoreDB node on loopback: what test/contract/server-behaviour.test.ts describes. */
export class GrpcEventStoreServer {
  port = 0;
  /** The port of the cluster's leader: this node's own at first, and `null` during an election. */
  leaderPort: number | null = null;
  /** Sees each call before it is carried out, and can throw a refusal. */
  onCall: (call: ReceivedCall) => void = () => {};
  /** Sends the messages of a read. A test replaces it to stall or break one part of the way. */
  sendRead = (call: ServerWritableStream<ReadReq, ReadResp>, responses: ReadResp[]): void => {
    for (const response of responses) call.write(response);
    call.end();
  };

  private log = new EventLog();
  private fault: Fault = 'none';
  private running?: { grpc: Server; listener: Listener };
  private readonly heldCalls = new Map<Call, Refuse>();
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
    const query = tls ? `tlsCAFile=${encodeURIComponent(tls.certFile)}` : 'tls=false';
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
    for (const refuse of this.heldCalls.values()) refuse(refusals.unavailable());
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
    const grpc = new Server();
    grpc.addService(StreamsService, {
      read: this.read.bind(this),
      append: this.append.bind(this),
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
      read: this.unary('gossip', () => clusterInfo(this.port, this.leaderPort)),
    });
    grpc.addService(ServerFeaturesService, {
      getSupportedMethods: this.unary('features', supportedMethods),
    });
    const injector = grpc.createConnectionInjector(this.serverCredentials());
    const listener = new Listener((socket: Socket) => {
      const shakeHands = () => socket.destroyed || injector.injectConnection(socket);
      if (this.fault === 'drop') socket.destroy();
      else if (this.fault === 'silent') this.heldHandshakes.push(shakeHands);
      else shakeHands();
    });
    this.port = await listener.listen(port);
    this.running = { grpc, listener };
  }

  private serverCredentials(): ServerCredentials {
    const { tls } = this.options;
    if (!tls) return ServerCredentials.createInsecure();
    return ServerCredentials.createSsl(null, [
      { private_key: readFileSync(tls.keyFile), cert_chain: readFileSync(tls.certFile) },
    ]);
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
      this.sendRead(call, readResponses(this.log, options));
    });
  }

  private append(
    call: ServerReadableStream<AppendReq, AppendResp>,
    reply: sendUnaryData<AppendResp>,
  ): void {
    const requests: AppendReq[] = [];
    call.on('data', (request: AppendReq) => requests.push(request));
    call.on('end', () => {
      const options = requests.shift()?.getOptions();
      if (!options || call.cancelled) return;
      const stream = nameOf(options.getStreamIdentifier());
      this.serve(call, { method: 'append', stream }, reply, () => {
        const expected = expectationOf(options);
        const events = requests.map(proposedEventOf);
        const outcome = this.log.append(stream, expected, events);
        this.log.commit();
        if (this.fault === 'lose-reply') this.hold(call, reply);
        else reply(null, appendResponse(expected, outcome));
      });
    });
  }

  private serve(call: Call, received: ReceivedCall, refuse: Refuse, carryOut: () => void): void {
    if (this.fault === 'drop') return this.running?.listener.dropConnections();
    if (this.fault === 'silent') return this.hold(call, refuse);
    try {
      const authorization = call.metadata.get('authorization')[0]?.toString();
      this.onCall({ ...received, authorization });
      this.authenticate(authorization, received.stream === undefined);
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
    if (authorization !== `Basic ${pair.toString('base64')}`) throw refusals.unauthenticated();
  }

  private requireLeadership(): void {
    if (this.leaderPort === null) throw refusals.unavailable();
    if (this.leaderPort !== this.port) throw refusals.notLeader(this.leaderPort);
  }

  private hold(call: Call, refuse: Refuse): void {
    this.heldCalls.set(call, refuse);
    call.once('cancelled', () => this.heldCalls.delete(call));
  }
}
