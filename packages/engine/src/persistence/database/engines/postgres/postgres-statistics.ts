import { OperatorError } from '../../../../kernel/errors';
import { command } from '../../../config/vocabulary';
import type { Transaction } from '../engine';

const SAMPLED = `pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  JOIN pg_stats s ON s.schemaname = n.nspname AND s.tablename = c.relname`;

/** `ANALYZE` passes over a table that the role may not analyse, with no error. */
const STATE = `SELECT EXISTS (SELECT FROM ${SAMPLED} WHERE c.oid = t.oid),
    pg_has_role(t.relowner, 'USAGE') OR pg_has_role(d.datdba, 'USAGE')
  FROM pg_class t, pg_database d WHERE t.oid = $1::regclass AND d.datname = current_database()`;

/** Setting a column to the type that it has is the one way for an owner to drop its statistics. */
const SAME_TYPES = `SELECT format('ALTER COLUMN %I TYPE %s%s', a.attname,
    format_type(a.atttypid, a.atttypmod),
    CASE WHEN a.attcollation <> 0 THEN ' COLLATE ' || a.attcollation::regcollation END)
  FROM ${SAMPLED} JOIN pg_attribute a ON a.attrelid = c.oid AND a.attname = s.attname
  WHERE c.oid = $1::regclass AND a.attidentity = '' AND a.attgenerated = ''
    AND a.atttypid <> ALL ('{uuid,bool,int2,int4,int8,timestamptz}'::regtype[])`;

/** Unless it `mayWait`, it gives way to autovacuum, which is cancelled once a lock has waited a second. */
export async function renewStatistics(
  transaction: Transaction,
  table: string,
  mayWait: boolean,
): Promise<void> {
  await transaction.query(`SET LOCAL lock_timeout = ${mayWait ? 5000 : 200}`);
  // First, as an analysis that is under way may have taken its sample before the erasure.
  await transaction.query(`LOCK TABLE ${table} IN SHARE UPDATE EXCLUSIVE MODE`);
  const [hasStatistics, isOwner] = (await transaction.query(STATE, [table])).rows[0]!;
  if (!hasStatistics) return;
  if (!isOwner) throw new OperatorError(`Run ${command('erase')} as the table's owner.`);
  await transaction.query(`ANALYZE ${table}`);

  // Where it finds no row, ANALYZE leaves the statistics as they were.
  const count = 'SELECT reltuples FROM pg_class WHERE oid = $1::regclass';
  if (Number((await transaction.query(count, [table])).rows[0]![0]) > 0) return;
  const { rows } = await transaction.query(SAME_TYPES, [table]);
  if (rows.length === 0) return;
  await transaction.query(`LOCK TABLE ${table} IN ACCESS EXCLUSIVE MODE NOWAIT`);
  await transaction.query(`ALTER TABLE ${table} ${rows.join(', ')}`);
}
