import { Table } from '../../database/table';

export interface EventRow {
  seq: number;
  stream: string;
  revision: number;
  id: string;
  type: string;
  schema_version: number;
  version: number;
  occurred_at: string;
  data: unknown;
  metadata: unknown;
}

export const eventsTable = new Table<EventRow>('events', {
  key: ['seq'],
  generated: ['seq'],
  columns: {
    seq: 'bigint',
    stream: 'code',
    revision: 'int',
    id: 'uuid',
    type: 'code',
    schema_version: 'int',
    version: 'int',
    occurred_at: 'time',
    data: 'json',
    metadata: 'json',
  },
});

export const snapshotsTable = new Table<{ stream: string; revision: number; body: string }>(
  'snapshots',
  { key: ['stream'], columns: { stream: 'code', revision: 'int', body: 'longText' } },
);

export const identityTable = new Table<{ id: number; store_id: string }>('event_store_identity', {
  key: ['id'],
  columns: { id: 'int', store_id: 'uuid' },
});

export const tenancyTable = new Table<{ id: number; revision: number; record: unknown }>(
  'event_store_tenancy',
  { key: ['id'], columns: { id: 'int', revision: 'int', record: 'json' } },
);

export const EVENT_STORE_TABLES = [eventsTable, snapshotsTable, identityTable, tenancyTable];
