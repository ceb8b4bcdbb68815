import { type Ddl, SqlMigration } from './ddl';

/**
 * Releases 0.1 and 0.2 look at the schema only as they start. So two columns that they cannot do
 * without get other names: the first is read to join and to be ready, the second before a repair
 * appends to an outside event store.
 */
export class ShutOutEarlyReleases1798400000000 extends SqlMigration {
  statements(d: Ddl): string[] {
    const rename = (table: string, from: string, to: string): string =>
      d.engine === 'mssql'
        ? `EXEC sp_rename '${table}.${from}', '${to}', 'COLUMN'`
        : `ALTER TABLE ${table} RENAME COLUMN ${from} TO ${to}`;
    return [
      rename('setup', 'revision', 'setup_revision'),
      rename('unrecorded_changes', 'after_version', 'unrecorded_after'),
    ];
  }
}
