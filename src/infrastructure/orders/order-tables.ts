import type { OrderStatus } from '../../domain/order/order-state';
import type { TrackingNumber } from '../../domain/order/tracking-number';
import type { Address } from '../../domain/values/address';
import type { Quantity } from '../../domain/values/quantity';
import type { Text } from '../../domain/values/text';
import { Table } from '../database/table';
import type { RootRow } from '../mapping/aggregate-rows';

type AddressColumns<Use extends string> = {
  [Part in keyof Address as `${Use}_${Part}`]: Address[Part] | null;
};

export interface OrderRow extends RootRow, AddressColumns<'shipping'>, AddressColumns<'billing'> {
  tracking_number: TrackingNumber;
  customer_id: Text | null;
  status: OrderStatus;
  currency: string;
  currency_decimals: number;
  total_minor: number;
  carrier: Text | null;
  carrier_tracking_number: Text | null;
  cancellation_reason: Text | null;
  created_at: string;
  confirmed_at: string | null;
  shipped_at: string | null;
  delivered_at: string | null;
  cancelled_at: string | null;
  is_deleted: boolean;
}

interface ChildRow {
  order_id: string;
  added_at_version: number;
  id: string;
}

export interface ItemRow extends ChildRow {
  sku: Text | null;
  product_name: Text;
  unit_price_minor: number;
  quantity: Quantity;
}

export interface CheckpointRow extends ChildRow {
  description: Text;
  location: Text | null;
  occurred_at: string;
}

export const ordersTable = new Table<OrderRow>('orders', {
  key: ['id'],
  columns: {
    id: 'uuid',
    tracking_number: 'code',
    customer_id: 'text',
    status: 'code',
    currency: 'code',
    currency_decimals: 'int',
    total_minor: 'bigint',
    shipping_name: 'text',
    shipping_line1: 'text',
    shipping_line2: 'text',
    shipping_city: 'text',
    shipping_region: 'text',
    shipping_postcode: 'text',
    shipping_country: 'code',
    billing_name: 'text',
    billing_line1: 'text',
    billing_line2: 'text',
    billing_city: 'text',
    billing_region: 'text',
    billing_postcode: 'text',
    billing_country: 'code',
    carrier: 'text',
    carrier_tracking_number: 'text',
    cancellation_reason: 'text',
    created_at: 'time',
    confirmed_at: 'time',
    shipped_at: 'time',
    delivered_at: 'time',
    cancelled_at: 'time',
    updated_at: 'time',
    version: 'int',
    is_deleted: 'boolean',
  },
});

const CHILD_COLUMNS = { order_id: 'uuid', added_at_version: 'int', id: 'uuid' } as const;
export const CHILD_KEY = ['order_id', 'added_at_version'] as const;

export const itemsTable = new Table<ItemRow>('order_items', {
  key: CHILD_KEY,
  isChild: true,
  columns: {
    ...CHILD_COLUMNS,
    sku: 'text',
    product_name: 'text',
    unit_price_minor: 'bigint',
    quantity: 'int',
  },
});

export const checkpointsTable = new Table<CheckpointRow>('order_checkpoints', {
  key: CHILD_KEY,
  isChild: true,
  columns: { ...CHILD_COLUMNS, description: 'text', location: 'text', occurred_at: 'time' },
});
