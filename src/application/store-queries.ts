import { Injectable } from '@nestjs/common';
import { type PersistenceReport, StoreHealth, type UnfinishedErasure } from 'ordertrail/kernel';
import { WebhookHealth, type WebhookReport } from './ports/webhook-health';

export interface UnfinishedOrderErasure extends Omit<UnfinishedErasure, 'aggregates'> {
  readonly orders: number;
}

export function inOrders({ aggregates, ...where }: UnfinishedErasure): UnfinishedOrderErasure {
  return { ...where, orders: aggregates };
}

export interface StoresReport extends Omit<
  PersistenceReport,
  'unfinishedErasures' | 'subscribers'
> {
  readonly unfinishedErasures: readonly UnfinishedOrderErasure[] | null;
  /** Null while the database cannot be read. */
  readonly webhooks: readonly WebhookReport[] | null;
}

@Injectable()
export class StoreQueries {
  constructor(
    private readonly stores: StoreHealth,
    private readonly webhooks: WebhookHealth,
  ) {}

  async report(): Promise<StoresReport> {
    // The service has none: its webhooks are reported in their place.
    const { subscribers: _none, ...report } = await this.stores.report();
    const isReadable = report.backlog !== null;
    return {
      ...report,
      unfinishedErasures: report.unfinishedErasures?.map(inOrders) ?? null,
      webhooks: isReadable ? await this.webhooks.reports() : null,
    };
  }
}
