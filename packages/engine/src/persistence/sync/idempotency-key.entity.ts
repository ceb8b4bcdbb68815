import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

@Entity('idempotency_keys')
@Index('idempotency_keys_by_time', ['createdAt'])
@Index('idempotency_keys_by_aggregate', ['aggregateId'])
export class IdempotencyKeyEntity {
  @PrimaryColumn('varchar', { length: 64 })
  keyDigest!: string;

  @Column('varchar', { length: 64 })
  fingerprint!: string;

  @Column('varchar', { length: 64 })
  aggregateId!: string;

  @Column('uuid')
  firstEventId!: string;

  @Column('timestamptz')
  createdAt!: string;
}
