import { Column, Entity, PrimaryGeneratedColumn, UpdateDateColumn } from 'typeorm';

@Entity()
export class Ticket {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column('varchar', { nullable: true }) assignedTo!: string | null;
  @UpdateDateColumn() updatedAt!: Date;
}
