import { Column } from 'typeorm';
import type { Address } from '../../domain/values/address';
import type { Text } from '../../domain/values/text';

/** An address within its order's row. Where there is none, every column is null. */
export class AddressColumns {
  @Column('nvarchar', { length: 200, nullable: true })
  name!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  company!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  line1!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  line2!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  city!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  region!: Text | null;

  @Column('nvarchar', { length: 200, nullable: true })
  postcode!: Text | null;

  @Column('varchar', { length: 2, nullable: true })
  country!: Address['country'];

  @Column('nvarchar', { length: 200, nullable: true })
  phone!: Text | null;
}
