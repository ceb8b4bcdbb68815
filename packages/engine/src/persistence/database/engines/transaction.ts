import { LockContention } from '../errors';
import type { Result, Transaction } from './engine';

/** A connection that one caller has to itself. */
export interface HeldConnection {
  send(sql: string, parameters?: readonly unknown[]): Promise<Result>;
  release(isInDoubt: boolean): void;
}

/** The connection is given back when the transaction ends, as sound only if it is known to have. */
export async function transactionOn(
  connection: HeldConnection,
  begin: string,
  rollback = 'ROLLBACK',
): Promise<Transaction> {
  const giveUp = (): Promise<void> =>
    connection.send(rollback).then(
      () => connection.release(false),
      () => connection.release(true),
    );
  const sendOrGiveUp = (sql: string): Promise<unknown> =>
    connection.send(sql).catch(async (error: unknown) => {
      await giveUp();
      throw error;
    });

  await sendOrGiveUp(begin);
  // After an error some engines have rolled back, and would commit each later statement by itself.
  let failure: Error | undefined;
  return {
    async query(sql, parameters) {
      if (failure) throw failure;
      return connection.send(sql, parameters).catch((error: Error) => {
        throw (failure = error);
      });
    },
    async commit() {
      if (failure) {
        await giveUp();
        throw failure;
      }
      await sendOrGiveUp('COMMIT');
      connection.release(false);
    },
    rollback: giveUp,
  };
}

/** Makes it the only migration. `tryLock` is a query that answers at once whether it got the lock. */
export async function asOnlyMigration(
  transaction: Transaction,
  tryLock: string,
): Promise<Transaction> {
  try {
    if ((await transaction.query(tryLock)).rows[0]![0]) return transaction;
    throw new LockContention('another process is migrating the database');
  } catch (error) {
    await transaction.rollback();
    throw error;
  }
}
