import {
  type QueryResult,
  type QueryRunner,
  TransactionAlreadyStartedError,
  TransactionNotStartedError,
} from 'typeorm';
import type { Engine, Result, Transaction } from '../engines/engine';
import { retryOnContention } from '../timing';

export type RunnerPurpose = 'write' | 'scan' | 'migration';

/**
 * Has a TypeORM query runner send its statements through the engine. Every repository and query
 * builder thus has the engine's time-outs, and its errors: TypeORM's own carry every parameter.
 */
export function runOnEngine(
  runner: QueryRunner,
  engine: Engine,
  purpose: RunnerPurpose,
  timeoutMs: number,
): QueryRunner {
  let transaction: Transaction | undefined;
  const release = runner.release.bind(runner);
  const hold = (held: Transaction | undefined): void => {
    transaction = held;
    Object.assign(runner, { isTransactionActive: held !== undefined });
  };
  const end = async (how: 'commit' | 'rollback'): Promise<void> => {
    const ending = transaction;
    if (!ending) throw new TransactionNotStartedError();
    hold(undefined);
    await ending[how]();
  };

  return Object.assign(runner, {
    connect: () => Promise.resolve(),

    async query(sql: string, parameters: unknown[] = [], isStructured = false): Promise<unknown> {
      runner.dataSource.logger.logQuery(sql, [], runner);
      const values = parameters.map((value) =>
        value instanceof Date ? value.toISOString() : value,
      );
      const options = { isScan: purpose === 'scan' };
      const result = await (transaction?.query(sql, values) ??
        retryOnContention(timeoutMs, () => engine.query(sql, values, options)));
      return isStructured ? structured(result) : records(result);
    },

    async startTransaction(isolationLevel?: string): Promise<void> {
      if (transaction) throw new TransactionAlreadyStartedError();
      if (isolationLevel) throw new Error('Rely on keys and conditions, not an isolation level.');
      hold(await engine.begin(purpose === 'migration' ? purpose : 'write'));
    },
    commitTransaction: () => end('commit'),
    rollbackTransaction: () => end('rollback'),

    async release(): Promise<void> {
      if (transaction) await end('rollback');
      await release();
    },
  });
}

function records({ columns, rows }: Result): object[] {
  return rows.map((row) => Object.fromEntries(columns.map((name, n) => [name, row[n]])));
}

function structured(result: Result): QueryResult {
  const rows = records(result);
  return { raw: result.insertedId ?? rows, records: rows, affected: result.affected };
}
