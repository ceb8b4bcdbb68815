import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';

/** Owns the sockets in front of the gRPC server, so that faults can reach below gRPC. */
export class Listener {
  private readonly sockets = new Set<Socket>();
  private readonly server = createServer({ noDelay: true }, (socket) => {
    this.sockets.add(socket);
    socket.on('close', () => this.sockets.delete(socket));
    socket.on('error', () => socket.destroy());
    this.onConnection(socket);
  });

  constructor(private readonly onConnection: (socket: Socket) => void) {}

  get openConnections(): number {
    return this.sockets.size;
  }

  async listen(port: number): Promise<number> {
    await once(this.server.listen(port, '127.0.0.1'), 'listening');
    return (this.server.address() as AddressInfo).port;
  }

  dropConnections(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.server.close(resolve));
    this.dropConnections();
    await closed;
  }
}
