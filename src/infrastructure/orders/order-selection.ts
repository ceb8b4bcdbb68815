import { type FindOptionsWhere, LessThan } from 'typeorm';
import { emailKey } from '../../domain/values/email';
import type { Text } from '../../domain/values/text';
import type { OrderEntity } from './order.entity';

/** An order must match all that are given. */
export interface OrderSelection {
  readonly customerId?: Text;
  readonly email?: string;
  readonly before?: string;
}

export function whereOf({
  customerId,
  email,
  before,
}: OrderSelection): FindOptionsWhere<OrderEntity> {
  return {
    ...(customerId !== undefined && { customerId }),
    ...(email !== undefined && { emailKey: emailKey(email) }),
    ...(before !== undefined && { createdAt: LessThan(before) }),
  };
}
