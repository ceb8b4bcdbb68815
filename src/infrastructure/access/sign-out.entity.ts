import { Column, Entity, PrimaryColumn } from 'typeorm';

@Entity('sign_outs')
export class SignOutEntity {
  @PrimaryColumn('varchar', { length: 64 })
  callerDigest!: string;

  @PrimaryColumn('varchar', { length: 32 })
  sessionId!: string;

  /** When the session would have ended anyway. */
  @Column('timestamptz')
  expiresAt!: string;
}
