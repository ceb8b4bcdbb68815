import { OperatorError, StoreUnavailable } from '../../../../kernel/errors';
import type { Statement } from '../../batching/steps';
import {
  CannotWrite,
  DuplicateKey,
  LockContention,
  NameClash,
  RowChanged,
  RowRefused,
} from '../../errors';
import { STEP_FELL_SHORT } from './sql-server-dialect';

export interface ServerError {
  readonly number?: number;
  readonly code?: string;
  readonly message: string;
}

interface Wrapper extends ServerError {
  readonly driverError?: Wrapper;
  readonly originalError?: Wrapper;
  readonly errors?: readonly Wrapper[];
}

const DUPLICATE_KEY = [2601, 2627];
/** Overflow, failed conversions, a null, a constraint, a key or a text that is too long, a trigger. */
const BAD_ROW = [220, 241, 242, 245, 248, 515, 547, 1946, 2628, 3609, 8114, 8115, 8152, 8169];
/** From here on, an error is one that a trigger has raised. */
const FIRST_USER_ERROR = 50000;
const DEADLOCK_OR_LOCK_TIMEOUT = [1205, 1222];
const PERMISSION_DENIED = [229, 262, 2760];
const NAME_TAKEN = [1913, 2714];
/** Out of space in a file group, the log, or Azure SQL's quota or elastic pool, and read-only. */
const NO_WRITES = [1101, 1105, 1132, 3906, 9002, 40544];
/** Out of memory, recovering, shutting down, and Azure SQL's passing faults and resource limits. */
const OUTAGES = [
  596, 615, 701, 921, 922, 926, 942, 976, 983, 4221, 6005, 10928, 10929, 10936, 18401, 40143, 40197,
  40501, 40540, 40549, 40550, 40551, 40552, 40553, 40613, 49918, 49919, 49920,
];

export function isOutage({ number = 0 }: ServerError): boolean {
  return OUTAGES.includes(number) || NO_WRITES.includes(number);
}

/** The server can answer with several errors. The first is the cause, and the rest follow from it. */
export function firstCause(error: unknown): ServerError {
  const wrapper = error as Wrapper;
  const inner = wrapper.driverError ?? wrapper.originalError ?? wrapper.errors?.[0];
  return inner ? firstCause(inner) : wrapper;
}

export function translate(error: unknown, statements: readonly Statement[] = []): Error {
  if (error instanceof StoreUnavailable || error instanceof OperatorError) return error;
  const { number, code, message: text } = firstCause(error);
  const message = `SQL Server: ${text || code}`;
  if (typeof number !== 'number') return new StoreUnavailable(message);
  const statement = number === STEP_FELL_SHORT && statements[Number(text)];
  if (statement) return new RowChanged(statement.operation);
  // Messages about duplicates, truncation and conversion quote the value.
  const told = text.replace(/ The duplicate key value .*|(?<=value:?) '.*/is, '');
  if (DUPLICATE_KEY.includes(number)) return new DuplicateKey(`SQL Server: ${told}`);
  // Babelfish has no number of its own for a lock time-out.
  if (DEADLOCK_OR_LOCK_TIMEOUT.includes(number) || /due to lock timeout/.test(text))
    return new LockContention(message);
  if (PERMISSION_DENIED.includes(number)) return new OperatorError(message);
  if (NAME_TAKEN.includes(number)) return new NameClash(text, true);
  if (NO_WRITES.includes(number)) return new CannotWrite(message);
  if (OUTAGES.includes(number)) return new StoreUnavailable(message);
  const isRefusal = BAD_ROW.includes(number) || number >= FIRST_USER_ERROR;
  return new (isRefusal ? RowRefused : Error)(`SQL Server error ${number}: ${told}`);
}
