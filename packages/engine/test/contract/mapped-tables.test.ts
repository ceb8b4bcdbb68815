import { randomUUID } from 'node:crypto';
import { AggregateRows, PersistenceAdmin } from '@ordertrail/engine/persistence';
import { Column, DeleteDateColumn, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';
import { optionsOf } from '../../../../test/support/gift-cards';
import { databaseLayouts, describeEach, useFreshStores } from '../../../../test/support/stores';
import { DDL } from '../../src/persistence/database/migrations/ddl';
import { defineStock, withStock } from '../stock';

const fresh = useFreshStores();
const SOUND = {
  id: PrimaryColumn('uuid'),
  version: Column('int'),
  updatedAt: Column('timestamptz'),
};

function mappedWith(columns) {
  @Entity('items')
  class Item {}
  for (const [name, declare] of Object.entries(columns)) declare?.(Item.prototype, name);
  class Rows extends AggregateRows {
    constructor(database, type) {
      super(database, type, Item);
    }
  }
  return defineStock({ erasure: undefined, rows: { Rows, entities: [Item], migrations: [] } });
}

describeEach(databaseLayouts())('%s', (layout) => {
  const d = DDL[layout === 'sqlite' ? 'better-sqlite3' : layout];
  const REST = `version ${d.int}, updated_at ${d.time}`;
  const [ID, TIME] = [`'${randomUUID()}'`, "'2027-01-01T00:00:00.000Z'"];

  test.each([
    ['no table', null, null, SOUND, /There is no table items for Item/],
    [
      "TypeORM's default names",
      `id ${d.uuid}, version ${d.int}, "updatedAt" ${d.time}`,
      null,
      { ...SOUND, onHand: Column('int') },
      /no column updated_at, but has "updatedAt". Give Item.updatedAt the option \{ name: 'updatedAt' }. items has no column on_hand\./i,
    ],
    ['serial ids', `id ${d.int}, ${REST}`, `1, 0, ${TIME}`, SOUND, /items.id is a number/],
    [
      'ids of its own',
      `id ${d.code(9)}, ${REST}`,
      `'A-1', 0, ${TIME}`,
      { ...SOUND, id: PrimaryColumn('varchar', { length: 9 }) },
      /an id that is not a UUID/,
    ],
    [
      'a generated id',
      `id ${d.uuid}, ${REST}`,
      null,
      { ...SOUND, id: PrimaryGeneratedColumn('uuid') },
      /Item.id is generated/,
    ],
    [
      'no version',
      `id ${d.uuid}, ${REST}`,
      null,
      { ...SOUND, version: null },
      /needs a column property version/,
    ],
    [
      'empty stamps',
      `id ${d.uuid}, ${REST}`,
      `${ID}, NULL, NULL`,
      SOUND,
      /updatedAt must be .*version must be/,
    ],
    [
      'a serial key beside the id',
      `id ${d.uuid}, serial ${d.int}, ${REST}`,
      null,
      { ...SOUND, id: Column('uuid'), serial: PrimaryColumn('int') },
      /Item.id must be the entity's key/,
    ],
    [
      'a row that was given no id',
      `id ${d.uuid}, ${REST}`,
      `${ID}, 0, ${TIME}), (NULL, 0, ${TIME}`,
      SOUND,
      /items.id is null in some rows/,
    ],
    [
      "TypeORM's soft deletes",
      `id ${d.uuid}, ${REST}, deleted_at ${d.time}`,
      null,
      { ...SOUND, deletedAt: DeleteDateColumn({ type: 'timestamptz' }) },
      /Item.deletedAt is a @DeleteDateColumn/,
    ],
    ...(layout === 'postgres'
      ? [
          [
            'types that the engine cannot use',
            `id varchar, version int, updated_at timestamp, size items_size_enum`,
            null,
            { ...SOUND, size: Column('enum', { enum: ['S'] }) },
            /items.id .* Alter it to uuid.*updated_at .* to timestamptz.*size .* to text/,
          ],
        ]
      : []),
  ])(
    'with %s, a start and a command say what is wrong',
    async (_name, table, row, columns, message) => {
      const { env, database } = await fresh(layout);
      if (table?.includes('_enum')) await database.sql("CREATE TYPE items_size_enum AS ENUM ('S')");
      if (table) await database.sql(`CREATE TABLE items (${table})`);
      if (row) await database.sql(`INSERT INTO items VALUES (${row})`);
      const aggregate = mappedWith(columns);
      await expect(withStock(env, () => {}, aggregate)).rejects.toThrow(message);
      await expect(new PersistenceAdmin(optionsOf(env), [aggregate]).verify()).rejects.toThrow(
        message,
      );
    },
  );
});
