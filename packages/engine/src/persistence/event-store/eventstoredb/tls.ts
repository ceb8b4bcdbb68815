import { readFileSync } from 'node:fs';
import { isIP, type Socket } from 'node:net';
import { connect, createSecureContext, type SecureContext, type TLSSocket } from 'node:tls';
import { OperatorError } from '../../../kernel/errors';
import type { TlsSettings } from './connection-string';

export interface TlsOptions {
  readonly secureContext: SecureContext;
  readonly rejectUnauthorized: boolean;
}

/** Reads the certificate files, so a connection made after they are renewed uses the new ones. */
export function loadTls(settings: TlsSettings): TlsOptions {
  return { secureContext: loadContext(settings), rejectUnauthorized: settings.verifyCertificate };
}

export function startTls(socket: Socket, address: string, options: TlsOptions): TLSSocket {
  const host = address.replace(/:\d+$/, '').replace(/^\[|\]$/g, '');
  const servername = isIP(host) ? undefined : host;
  return connect({ ...options, socket, host, servername, ALPNProtocols: ['h2'] });
}

/** Names a failed handshake that waiting will not cure. Any other is an outage. */
export function handshakeFault(
  socket: TLSSocket,
  error: NodeJS.ErrnoException,
): OperatorError | undefined {
  if (socket.authorizationError) {
    return new OperatorError(
      `The certificate of EventStoreDB is not trusted (${error.code}). Set tlsCAFile in the ` +
        'connection string to its authority, and use a host name that the certificate lists.',
    );
  }
  if (/WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(error.code ?? '')) {
    return new OperatorError(
      'EventStoreDB does not speak TLS at this address. If it runs in insecure mode, add ' +
        'tls=false to the connection string.',
    );
  }
  return undefined;
}

function loadContext({ caFile, userCertFile, userKeyFile }: TlsSettings): SecureContext {
  const ca = readOption('tlsCAFile', caFile);
  const cert = readOption('userCertFile', userCertFile);
  const key = readOption('userKeyFile', userKeyFile);
  try {
    return createSecureContext({ ca, cert, key });
  } catch {
    throw new OperatorError(
      'userCertFile and userKeyFile in the EventStoreDB connection string must be a PEM ' +
        'certificate and its unencrypted key.',
    );
  }
}

function readOption(option: string, path: string | undefined): Buffer | undefined {
  try {
    return path === undefined ? undefined : readFileSync(path);
  } catch (error) {
    throw new OperatorError(
      `The file that ${option} names in the EventStoreDB connection string cannot be read ` +
        `(${(error as NodeJS.ErrnoException).code}).`,
    );
  }
}
