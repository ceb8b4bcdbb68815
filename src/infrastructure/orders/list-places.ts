import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Database } from 'ordertrail/persistence';
import type { EntityManager } from 'typeorm';
import type { ListPosition } from '../../application/ports/order-ports';
import { mayBeLong, narrow, type Run, sorted } from './list-queries';
import { OrderEntity } from './order.entity';
import { SearchTermEntity } from './search-term.entity';

const PHONES_AT_ONCE = 1000;
const PHONE_FIELDS = ['phone', 'shipping.phone', 'billing.phone'];

/** As the drivers give it: a time may be a Date. The phone fields are there if they were asked for. */
interface Row {
  readonly at: string | Date;
  readonly number: string;
  readonly [phone: `phone${number}`]: string | null;
}

/** The places of a run's first `count` orders, without reading the orders. */
export async function placesOf(
  database: Database,
  run: Run,
  count: number,
): Promise<ListPosition[]> {
  const { phoneTest } = run;
  if (!phoneTest) return (await rowsOf(database, run, count)).map(placeOf);

  const places: ListPosition[] = [];
  for (let [{ after }, size] = [run.filter, count]; ; size = PHONES_AT_ONCE) {
    const rows = await rowsOf(database, { ...run, filter: { ...run.filter, after } }, size);
    // Orders that share a number mostly spell it alike, so each spelling is tested once.
    const fitting = new Set([...new Set(rows.flatMap(phonesOf))].filter(phoneTest));
    places.push(
      ...rows.filter((row) => phonesOf(row).some((one) => fitting.has(one))).map(placeOf),
    );
    if (places.length >= count || rows.length < size) return places.slice(0, count);
    after = placeOf(rows.at(-1)!);
    // Node takes a thread's answers for as long as they keep coming, and serves nobody meanwhile.
    await nextTurn();
  }
}

function rowsOf(database: Database, run: Run, count: number): Promise<Row[]> {
  const { falseLiteral } = database.dialect;
  const read = (manager: EntityManager): Promise<Row[]> => {
    const query = manager
      .createQueryBuilder<ListPosition>(run.term ? SearchTermEntity : OrderEntity, 't')
      .select('t.createdAt', 'at')
      .addSelect('t.trackingNumber', 'number');
    // Unlike a join, subqueries leave a planner no choice but to go through the term's index.
    const ofOrder = `p.isDeleted ${run.isDeleted ? '<>' : '='} ${falseLiteral}
      AND p.createdAt = t.createdAt AND p.trackingNumber = t.trackingNumber`;
    for (const [n, field] of (run.phoneTest ? PHONE_FIELDS : []).entries())
      query.addSelect(
        (one) => one.select(`p.${field}`).from(OrderEntity, 'p').where(ofOrder),
        `phone${n}`,
      );
    return sorted(narrow(query, run, falseLiteral), run.filter)
      .limit(count)
      .getRawMany<Row>();
  };
  return mayBeLong(run) ? database.scan(read) : database.read(read);
}

function placeOf({ at, number }: Row): ListPosition {
  return { createdAt: typeof at === 'string' ? at : at.toISOString(), trackingNumber: number };
}

function phonesOf(row: Row): string[] {
  return PHONE_FIELDS.flatMap((_, n) => row[`phone${n}`] ?? []);
}
