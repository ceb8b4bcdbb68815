import type { Consumer } from 'ordertrail/persistence';
import { Column, Entity, PrimaryColumn } from 'typeorm';

/** How far an endpoint has read the feed. Its address and secrets are never stored. */
@Entity('webhooks')
export class WebhookEntity implements Consumer {
  @PrimaryColumn('varchar', { length: 64 })
  name!: string;

  @Column('uuid')
  revision!: string;

  @Column('uuid', { nullable: true })
  holder!: string | null;

  @Column('bigint')
  position!: number;

  @Column('uuid')
  mark!: string;

  @Column('bigint')
  missed!: number;

  /** When it answered 410. Nothing is sent until an operator resumes it. */
  @Column('timestamptz', { nullable: true })
  stoppedAt!: string | null;

  /** When a stop was last lifted. What waited then has its full time for retries from there. */
  @Column('timestamptz', { nullable: true })
  resumedAt!: string | null;

  /** What a 429 asked for. It may be past. */
  @Column('timestamptz', { nullable: true })
  pausedUntil!: string | null;
}
