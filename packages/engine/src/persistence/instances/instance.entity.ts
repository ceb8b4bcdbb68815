import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('instances')
export class InstanceEntity {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('text')
  description!: string;

  /** By the instance's own clock, so it means something only when it changes. */
  @Column('timestamptz')
  seenAt!: string;

  /** The event store of an instance that follows the database's mode. Null if it is pinned to one. */
  @Column('text', { nullable: true })
  followsWith!: string | null;
}
