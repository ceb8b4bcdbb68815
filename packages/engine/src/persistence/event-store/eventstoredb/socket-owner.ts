import { once } from 'node:events';
import type { Socket } from 'node:net';
import { CallCredentials, ChannelCredentials, type experimental } from '@grpc/grpc-js';
import type { OperatorError } from '../../../kernel/errors';
import { handshakeFault, startTls, type TlsOptions } from './tls';

/**
 * Channel credentials that keep hold of the channel's sockets. Closing a gRPC channel leaves open a
 * socket whose handshake got no answer, which keeps the process alive, and gRPC reports an
 * untrusted certificate as an outage. Credentials are the one place where it hands a socket over.
 */
export class SocketOwner extends ChannelCredentials {
  /** Why the latest handshake failed, if the settings are to blame. */
  fault: OperatorError | undefined;

  private readonly sockets = new Set<Socket>();
  private closed = false;

  constructor(
    private readonly address: string,
    private readonly tls: TlsOptions | undefined,
  ) {
    super();
  }

  override _isSecure(): boolean {
    return this.tls !== undefined;
  }

  /** Equal to no other, so that gRPC never gives a new channel a stuck or backed-off socket. */
  override _equals(other: ChannelCredentials): boolean {
    return other === this;
  }

  override _createSecureConnector(): experimental.SecureConnector {
    return {
      waitForReady: () => (this.closed ? Promise.reject(new Error('Closed')) : Promise.resolve()),
      connect: (socket) => this.adopt(socket),
      getCallCredentials: () => CallCredentials.createEmpty(),
      destroy: () => undefined,
    };
  }

  close(): void {
    this.closed = true;
    for (const socket of this.sockets) socket.destroy();
  }

  private async adopt(socket: Socket): Promise<experimental.SecureConnectResult> {
    if (this.closed) throw new Error('Closed');
    this.track(socket);
    if (!this.tls) return { socket, secure: false };

    const secured = startTls(socket, this.address, this.tls);
    this.track(secured);
    try {
      await once(secured, 'secureConnect');
    } catch (error) {
      this.fault = handshakeFault(secured, error as NodeJS.ErrnoException);
      throw error;
    }
    this.fault = undefined;
    return { socket: secured, secure: true };
  }

  private track(socket: Socket): void {
    this.sockets.add(socket);
    socket.once('close', () => this.sockets.delete(socket));
    socket.on('error', () => socket.destroy());
  }
}
