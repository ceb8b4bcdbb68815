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
  let failure: Promise<never> | undefined;
  return {
    query(sql, parameters) {
      const result = failure ?? connection.send(sql, parameters);
      result.catch(() => (failure = result as Promise<never>));
      return result;
    },
    async commit() {
      if (failure) return giveUp().then(() => failure);
      await sendOrGiveUp('COMMIT');
      connection.release(false);
    },
    rollback: giveUp,
  };
}
