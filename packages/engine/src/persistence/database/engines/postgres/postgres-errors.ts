import { DatabaseError } from 'pg';
import { OperatorError, StoreUnavailable } from '../../../../kernel/errors';
import type { Step } from '../../batching/steps';
import {
  CannotWrite,
  DuplicateKey,
  LockContention,
  NameClash,
  RowChanged,
  RowRefused,
} from '../../errors';

/** What `ordertrail_abort` raises, with the failed step's number as its detail. */
const STEP_FELL_SHORT = 'OT409';

const CERTIFICATE_REMEDY =
  "Name the server's authority with sslrootcert=FILE in the URL, or use sslmode=no-verify to " +
  'encrypt without checking who answers';

/** What the driver or a pooler says of a fault that no waiting will mend. */
const WRONG_SETUP =
  /password|authentication (failed|error)|no such (database|user)|tenant|support SSL|SSL connection is required|startup parameter/i;

export function translate(error: unknown, steps: readonly Step[] = []): Error {
  if (error instanceof StoreUnavailable || error instanceof OperatorError) return error;
  // What TypeORM asks while it connects fails in a wrapper.
  const fault = (error as { driverError?: DatabaseError }).driverError ?? (error as DatabaseError);
  const { code = '' } = fault;
  const message = `PostgreSQL: ${fault.message || code}`;
  if (!(fault instanceof DatabaseError) || isFromPooler(fault)) {
    if (/certificate/i.test(message))
      return new OperatorError(`${message}. ${CERTIFICATE_REMEDY}.`);
    return WRONG_SETUP.test(message) ? new OperatorError(message) : new StoreUnavailable(message);
  }
  const step = code === STEP_FELL_SHORT && steps[Number(fault.detail)];
  if (step) return new RowChanged(step.statement.operation);
  if (code === '23505') return new DuplicateKey(message);
  if (/^(40001|40P01|55P03)$/.test(code)) return new LockContention(message);
  if (/^(42P07|42710|42723)$/.test(code)) return new NameClash(fault.message, true);
  // In turn: a refused login, a missing database, a missing privilege.
  if (/^(28...|3D000|42501)$/.test(code)) return new OperatorError(message);
  // In turn: a full disk, a failing one, a read-only standby.
  if (/^(53100|58030|25006)$/.test(code)) return new CannotWrite(message);
  // In turn: the connection, resources, a shutdown or start, the system, an idle transaction.
  if (/^(08|53|57|58|25P03)/.test(code)) return new StoreUnavailable(message);
  // Messages about bad data quote the value.
  const told = `${code.startsWith('22') ? message.replace(/".*/s, '…') : message} (${code})`;
  // In turn: bad data, a constraint, a value that is too large for its index, a trigger.
  return /^(22|23|54000|P0)/.test(code) ? new RowRefused(told) : new Error(told);
}

/** PgBouncer refuses with the code of a broken connection, and Supabase's pooler with that of a bug. */
function isFromPooler({ code, severity }: DatabaseError): boolean {
  return code === '08P01' || (code === 'XX000' && severity === 'FATAL');
}
