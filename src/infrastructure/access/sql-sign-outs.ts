import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { FencedOut, withDeadline } from 'ordertrail/kernel';
import { type Database, unlessConflict } from 'ordertrail/persistence';
import { LessThan, MoreThanOrEqual } from 'typeorm';
import { type SessionRef, SignOuts } from '../../application/ports/session-ports';
import { SignOutEntity } from './sign-out.entity';

const KEPT_FOR_EACH_CALLER = 1000;
/** Another instance's clock may be behind. */
const KEPT_AFTER_EXPIRY_MS = 86_400_000;
/** In place of a session's id, it marks the row that ends all sessions that expire no later. */
const ALL = 'all';

/**
 * Only a caller's latest sign-outs are kept, so nobody can fill the table. To make up for those that
 * are dropped, a session that is older than all of a full list counts as signed out.
 */
export class SqlSignOuts extends SignOuts {
  constructor(
    private readonly database: Database,
    private readonly kept = KEPT_FOR_EACH_CALLER,
  ) {
    super();
  }

  add(session: SessionRef): Promise<void> {
    return withDeadline(async (deadline) => {
      for (; ; await sleep(50)) {
        try {
          return void (await unlessConflict(this.#insert(rowOf(session))));
        } catch (error) {
          // A switch shuts this instance out for a moment.
          if (!(error instanceof FencedOut) || deadline.passed) throw error;
        }
      }
    });
  }

  addAll(caller: string, expiresBy: string): Promise<void> {
    return this.add({ caller, id: ALL, expiresAt: expiresBy });
  }

  async has(session: SessionRef): Promise<boolean> {
    const { callerDigest, sessionId, expiresAt } = rowOf(session);
    const sinceThen = await this.database.read((manager) =>
      manager.findBy(SignOutEntity, { callerDigest, expiresAt: MoreThanOrEqual(expiresAt) }),
    );
    return (
      sinceThen.length >= this.kept ||
      sinceThen.some((row) => [sessionId, ALL].includes(row.sessionId))
    );
  }

  #insert(row: SignOutEntity): Promise<void> {
    const { callerDigest, sessionId, expiresAt } = row;
    const longAgo = new Date(Date.now() - KEPT_AFTER_EXPIRY_MS).toISOString();
    return this.database.transaction(async (manager) => {
      if (sessionId === ALL)
        await manager.delete(SignOutEntity, { ...row, expiresAt: LessThan(expiresAt) });
      await manager.insert(SignOutEntity, row);
      await manager.delete(SignOutEntity, { expiresAt: LessThan(longAgo) });
      const [last] = await manager.find(SignOutEntity, {
        where: { callerDigest },
        order: { expiresAt: 'DESC' },
        skip: this.kept - 1,
        take: 1,
      });
      if (last)
        await manager.delete(SignOutEntity, { callerDigest, expiresAt: LessThan(last.expiresAt) });
    });
  }
}

function rowOf({ caller, id, expiresAt }: SessionRef): SignOutEntity {
  return { callerDigest: hash('sha256', caller), sessionId: id, expiresAt };
}
