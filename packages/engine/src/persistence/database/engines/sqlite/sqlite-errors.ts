import { OperatorError, StoreUnavailable } from '../../../../kernel/errors';
import type { Step } from '../../batching/steps';
import { CannotWrite, DuplicateKey, NameClash, RowChanged, RowRefused } from '../../errors';
import type { WorkerFault } from './sqlite-worker';

export function translate(
  { code = '', message = '', step }: WorkerFault,
  steps: readonly Step[],
): Error {
  if (step !== undefined) return new RowChanged(steps[step]!.statement.operation);
  if (code === 'NO_DRIVER') return new OperatorError(message);
  if (/^SQLITE_CONSTRAINT_(PRIMARYKEY|UNIQUE)/.test(code))
    return new DuplicateKey(`SQLite: ${message}`);
  if (/^SQLITE_(CONSTRAINT|MISMATCH|TOOBIG)/.test(code))
    return new RowRefused(`SQLite: ${message}`);
  if (/^SQLITE_(FULL|IOERR|READONLY)/.test(code)) return new CannotWrite(`SQLite: ${message}`);
  if (/^SQLITE_(CANTOPEN|NOMEM)/.test(code)) return new StoreUnavailable(`SQLite: ${message}`);
  if (/already exists|there is already/.test(message)) return new NameClash(message, false);
  return new Error(`SQLite ${code}: ${message}`);
}
