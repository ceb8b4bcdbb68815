import type { Checkpoint } from '../../domain/order/fulfilment/checkpoint';
import type { Shipment } from '../../domain/order/fulfilment/shipment';
import type { OrderShipmentEntity } from './order-shipment.entity';
import type { ShipmentCheckpointEntity } from './shipment-checkpoint.entity';

export function toShipmentRow(
  orderId: string,
  { checkpoints: _inRowsOfTheirOwn, ...columns }: Shipment,
  position: number,
): OrderShipmentEntity {
  return { orderId, position, ...columns };
}

export function toCheckpointRows(orderId: string, shipment: Shipment): ShipmentCheckpointEntity[] {
  return shipment.checkpoints.map((checkpoint, position) => ({
    orderId,
    shipmentId: shipment.id,
    position,
    ...checkpoint,
  }));
}

export function toShipments(
  rows: readonly OrderShipmentEntity[],
  checkpoints: readonly ShipmentCheckpointEntity[],
): Shipment[] {
  return rows.toSorted(byPosition).map((row) => ({
    id: row.id,
    carrier: row.carrier,
    carrierTrackingNumber: row.carrierTrackingNumber,
    trackingUrl: row.trackingUrl,
    estimatedDelivery: row.estimatedDelivery,
    items: row.items,
    status: row.status,
    shippedAt: row.shippedAt,
    deliveredAt: row.deliveredAt,
    checkpoints: checkpoints
      .filter(({ shipmentId }) => shipmentId === row.id)
      .sort(byPosition)
      .map(toCheckpoint),
  }));
}

function toCheckpoint(row: ShipmentCheckpointEntity): Checkpoint {
  const { id, description, location, occurredAt, localTime, status } = row;
  return { id, description, location, occurredAt, localTime, status };
}

export function byPosition(a: { position: number }, b: { position: number }): number {
  return a.position - b.position;
}
