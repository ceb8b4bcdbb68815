import type { FastifyReply } from 'fastify';
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from 'pino';

/** How long an answer may wait for its reader. A streamed one has as long for each `STRETCH_BYTES`. */
const READ_TIMEOUT_SECONDS = 40;
const STRETCH_BYTES = 2 * 1024 * 1024;
/** Requests that wait behind another, on all connections together. Refused ones take memory too. */
const MAX_PIPELINED = 2048;

interface Reading {
  readonly isStreamed: boolean;
  waitedSeconds: number;
  /** The connection's `bytesWritten` when the wait began. */
  from: number;
}

/** The answers that are under way. It sees to it that each of them ends, and emits `close`. */
export class Connections {
  readonly #answers = new Map<Socket, Map<ServerResponse, Reading>>();
  readonly #clock = setInterval(() => this.#cutOffSlowReaders(), 1000).unref();
  #pipelined = 0;

  constructor(private readonly log: Logger) {}

  /** False if the connection is gone, so that there is no one to answer. */
  track({ raw: response, request }: FastifyReply): boolean {
    const { socket } = request.raw;
    const isPipelined = !response.socket;
    // A connection that has been reset has no address, before Node has noticed.
    if (!socket.remoteAddress || (isPipelined && this.#pipelined >= MAX_PIPELINED)) hangUp(socket);
    if (socket.destroyed) return false;

    const answers = this.#answers.get(socket) ?? this.#open(socket);
    const isStreamed = request.routeOptions.config?.isStreamed === true;
    answers.set(response, { isStreamed, waitedSeconds: 0, from: 0 });
    if (isPipelined) this.#pipelined++;
    response.on('close', () => {
      if (answers.delete(response) && isPipelined) this.#pipelined--;
    });
    return true;
  }

  /** Whether bytes that are written now would break into an answer, or be taken for one. */
  owesAnswer(socket: Socket): boolean {
    const responses = [...(this.#answers.get(socket)?.keys() ?? [])];
    return responses.some(({ headersSent, req }) => headersSent || req.complete);
  }

  /** Bytes of answers that are held for their readers. */
  unsentBytes(): number {
    let bytes = 0;
    for (const answers of this.#answers.values()) {
      for (const response of answers.keys()) bytes += response.writableLength;
    }
    return bytes;
  }

  stop(): void {
    clearInterval(this.#clock);
  }

  #open(socket: Socket): Map<ServerResponse, Reading> {
    const answers = new Map<ServerResponse, Reading>();
    this.#answers.set(socket, answers);
    // Node closes only the answer whose turn it is. Those behind it would hold on for good.
    const closeTheRest = (): void => {
      this.#answers.delete(socket);
      for (const response of answers.keys()) response.destroy().emit('close');
    };
    socket.once('close', () => process.nextTick(closeTheRest));
    return answers;
  }

  /** Node's own time-out is for silence, which a reader breaks by taking a few bytes. */
  #cutOffSlowReaders(): void {
    for (const [socket, answers] of this.#answers) {
      if (socket.writableLength === 0) continue;
      for (const reading of answers.values()) {
        if (reading.isStreamed && socket.bytesWritten - reading.from >= STRETCH_BYTES) {
          reading.from = socket.bytesWritten;
          reading.waitedSeconds = 0;
        }
        if (++reading.waitedSeconds < READ_TIMEOUT_SECONDS || socket.destroyed) continue;
        this.log.warn(`Cut off a caller who left an answer unread for ${READ_TIMEOUT_SECONDS} s.`);
        // A plain close would have the system go on sending.
        socket.resetAndDestroy();
      }
    }
  }
}

/**
 * Node goes on parsing what it has read from a destroyed socket, and keeps each request until the
 * socket's `close`. That is megabytes for each connection that it reads in the same turn, and only
 * its undocumented `parser` lets us drop them.
 */
function hangUp(socket: Socket & { parser?: { onIncoming(): number } | null }): void {
  if (socket.parser) socket.parser.onIncoming = () => 0;
  socket.destroy();
}
