import { type config, ConnectionPool, NVarChar } from 'mssql';
import { isIP } from 'node:net';
import type { Connection } from 'tedious';
import { OperatorError, StoreUnavailable } from '../../../../kernel/errors';
import type { SqlServerAddress } from '../../../config/store-address';
import type { EngineOptions } from '../engine';
import { firstCause, isOutage, type ServerError, translate } from './sql-server-errors';

const LOGIN_FAILED = 18456;
const CANNOT_OPEN_DATABASE = 4060;

export function poolConfig(address: SqlServerAddress, options: EngineOptions): config {
  const { host, port, user, password, database, instanceName } = address;
  const { encrypt, trustServerCertificate, multiSubnetFailover } = address;
  return {
    ...{ server: host, port, user, password, database },
    connectionTimeout: options.timeoutMs,
    // Each call has a timer of its own.
    requestTimeout: 0,
    pool: { max: options.poolSize, acquireTimeoutMillis: options.timeoutMs },
    // The pool would otherwise spend a round trip on `SELECT 1` before every request.
    ...{ validateConnection: 'socket' },
    beforeConnect: keepLoginErrors,
    options: {
      ...{ encrypt, trustServerCertificate, instanceName, multiSubnetFailover },
      serverName: tlsName(address),
      useUTC: true,
      appName: 'ordertrail',
      // XACT_ABORT, for the whole session.
      abortTransactionOnError: true,
      // Whoever opens the database tries again, and says that it is waiting.
      maxRetriesOnTransientErrors: 0,
    },
  };
}

/**
 * From Node 25, TLS takes no IP address as a server's name, which the driver would give it. With a
 * final dot it passes, and the certificate is still checked against the address.
 */
function tlsName({ host, hostNameInCertificate }: SqlServerAddress): string | undefined {
  const name = hostNameInCertificate ?? host;
  return isIP(name) ? `${name}.` : hostNameInCertificate;
}

/** Of a failed login the driver keeps only the last error's words, without its number. */
function keepLoginErrors(connection: Connection): void {
  const errors: ServerError[] = [];
  const keep = ({ number, message }: ServerError): number => errors.push({ number, message });
  connection.on('errorMessage', keep);
  connection.once('connect', (error?: Error) => {
    connection.removeListener('errorMessage', keep);
    if (error && errors.length > 0) Object.assign(error, { errors });
  });
}

export async function explainFailedConnect(error: unknown, config: config): Promise<Error> {
  const cause = firstCause(error);
  if (cause.number === undefined && /certificate/i.test((error as Error).message))
    return untrustedCertificate(cause, config);
  if ((error as ServerError).code !== 'ELOGIN' || isOutage(cause)) return translate(error);
  if (/upgrade mode|single user|starting|shutting/i.test(cause.message)) {
    return new StoreUnavailable(`SQL Server: ${cause.message}`);
  }
  // The server says much the same for a wrong password, a missing database and one that is starting.
  const exists = await databaseExists(config);
  const { user, database } = config;
  if (exists === false) {
    return new OperatorError(`SQL Server has no database "${database}". Create it first.`);
  }
  if (exists || cause.number === CANNOT_OPEN_DATABASE) {
    return new StoreUnavailable(
      `The SQL Server database "${database}" is starting, or is closed to the user "${user}": ` +
        cause.message,
    );
  }
  const isPassword = cause.number === LOGIN_FAILED || /password/i.test(cause.message);
  const refused = isPassword ? `the user "${user}" or its password` : 'the connection';
  return new OperatorError(`SQL Server refused ${refused}: ${cause.message}`);
}

function untrustedCertificate({ message }: ServerError, { options }: config): OperatorError {
  const selfSigned =
    options?.encrypt === 'strict'
      ? 'With encrypt=strict it is always checked. For a self-signed one, name its file in NODE_EXTRA_CA_CERTS'
      : 'For a self-signed one, set trustServerCertificate=true';
  return new OperatorError(
    `SQL Server: ${message}. ${selfSigned}; for one that was issued to another name, set hostNameInCertificate.`,
  );
}

/** Undefined if the server will not say. */
async function databaseExists(config: config): Promise<boolean | undefined> {
  const master = new ConnectionPool({
    ...config,
    database: 'master',
    requestTimeout: config.connectionTimeout,
  });
  master.on('error', () => undefined);
  try {
    await master.connect();
    const { recordset } = await master
      .request()
      .input('name', NVarChar(128), config.database)
      .query('SELECT 1 AS found FROM sys.databases WHERE name = @name');
    return recordset.length > 0;
  } catch {
    return undefined;
  } finally {
    await master.close();
  }
}
