import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { type Change, CHANGE_TYPES, type ChangeType } from '../../application/ports/change-feed';
import type { OrderStatus } from '../../domain/order/order-state';
import { Is, Many, Status, Time, Uuid } from '../openapi/properties';

@ApiSchema({ name: 'Change', description: 'One saved change. It holds no personal data.' })
export class ChangeView implements Change {
  @Uuid('The same wherever and however often this change is told of.') id!: string;

  @ApiProperty({ type: 'string', enum: CHANGE_TYPES, description: 'What happened.' })
  type!: ChangeType;

  @Uuid('The order that changed.') orderId!: string;
  @Is('string', "The order's tracking number.") trackingNumber!: string;
  @Is('integer', "The order's version after the change.", 4) version!: number;
  @Status("The order's status after the change.") status!: OrderStatus;
  @Time('When the change was recorded.') occurredAt!: string;
}

@ApiSchema({ name: 'ChangePage' })
export class ChangePageView {
  @Many(ChangeView, 'Oldest first.') data!: readonly ChangeView[];
  @Is('string', 'Pass it as `cursor` for what comes next. It is never null.') nextCursor!: string;
}
