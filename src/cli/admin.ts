import { PersistenceAdmin } from 'ordertrail/persistence';
import { AGGREGATES } from '../infrastructure/aggregates';
import { persistenceOptions } from '../infrastructure/persistence-options';
import type { Invocation } from './command';

export function adminFor({ settings, log, aggregates = AGGREGATES }: Invocation): PersistenceAdmin {
  return new PersistenceAdmin(persistenceOptions(settings, log), aggregates);
}

/** `order` is "Order 73ded9b9-…". */
export function titled(name: string, id: string): string {
  return `${name[0]!.toUpperCase()}${name.slice(1)} ${id}`;
}
