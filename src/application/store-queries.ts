import { Injectable } from '@nestjs/common';
import { type PersistenceReport, StoreHealth } from '../kernel';
import { WebhookHealth, type WebhookReport } from './ports/webhook-health';

export interface StoresReport extends PersistenceReport {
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
    const report = await this.stores.report();
    const isReadable = report.backlog !== null;
    return { ...report, webhooks: isReadable ? await this.webhooks.reports() : null };
  }
}
