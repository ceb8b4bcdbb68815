import type { QueryRunner } from 'typeorm';
import { SqliteRoom } from './engines/sqlite/sqlite-room';
import { type Sizes, SqlMigration } from './migrations/ddl';

const CACHE_BYTES = 16 * 1024 * 1024;

/**
 * Keeps an upgrade from filling a SQLite file's disk. Once the migration is committed the old
 * release cannot come back, so the room for all that follows has to be there beforehand.
 */
export class MigrationRoom {
  readonly #room: SqliteRoom;
  readonly #needs = new Map<object, number>();

  constructor(private readonly runner: QueryRunner) {
    const path = runner.dataSource.options.database as string;
    this.#room = new SqliteRoom(path, (sql) => this.#value(sql));
  }

  /** Before the transaction, as it reads whole tables, and no write should wait for that. */
  async estimate(due: readonly object[]): Promise<void> {
    if (this.#needs.size > 0) return;
    const sizes = this.#sizes();
    for (const migration of due) {
      const bytes = migration instanceof SqlMigration ? await migration.roomNeeded?.(sizes) : 0;
      this.#needs.set(migration, bytes ?? 0);
    }
    await this.giveBack();
  }

  /** Inside the transaction, where no other process can be taking room for the same migrations. */
  async require(due: readonly object[]): Promise<void> {
    const bytes = due.reduce((sum, migration) => sum + (this.#needs.get(migration) ?? 0), 0);
    // Changed pages reach the disk only when the cache is full, or at the commit.
    const cached = Math.min(CACHE_BYTES, await this.#room.size());
    const work = due.length > 0 ? 'The upgrade' : 'Finishing the upgrade';
    return this.#room.require(work, bytes + cached);
  }

  giveBack(): Promise<void> {
    return this.#room.shrinkLog();
  }

  #sizes(): Sizes {
    const known = new Map<string, number>();
    const measure = async (sql: string): Promise<number> => {
      if (!known.has(sql)) known.set(sql, Number(await this.#value(sql)));
      return known.get(sql)!;
    };
    return {
      rows: async (table) =>
        (await this.runner.hasTable(table)) ? measure(`SELECT count(*) FROM ${table}`) : 0,
      bytes: async (table, column) => {
        if (!column)
          return measure(`SELECT total(pgsize) FROM dbstat('main', 1) WHERE name = '${table}'`);
        return (await this.runner.hasColumn(table, column))
          ? measure(`SELECT total(octet_length(${column})) FROM ${table}`)
          : 0;
      },
    };
  }

  async #value(sql: string): Promise<unknown> {
    const [row] = (await this.runner.query(sql)) as object[];
    return Object.values(row!)[0];
  }
}
