import { Column, Entity, PrimaryColumn } from 'typeorm';

/** How far an endpoint has read the feed. Its address and secrets are never stored. */
@Entity('webhooks')
export class WebhookEntity {
  @PrimaryColumn('varchar', { length: 64 })
  name!: string;

  /** Random, and new with every write to this row or to the endpoint's deliveries. */
  @Column('uuid')
  revision!: string;

  /** The instance that serves the endpoint. */
  @Column('uuid', { nullable: true })
  holder!: string | null;

  @Column('bigint')
  position!: number;

  @Column('uuid')
  mark!: string;

  @Column('bigint')
  missed!: number;
}
