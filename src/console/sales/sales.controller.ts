import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { inField } from 'ordertrail/kernel';
import { Pace } from '../../application/pace';
import type { JournalPosition } from '../../application/ports/journal';
import { StillIndexing } from '../../application/ports/order-ports';
import { SalesReports } from '../../application/sales-reports';
import { parseDate } from '../../domain/values/instant';
import { Shop } from '../../http/pages/shop';
import { noteFailure } from '../../http/problem-filter';
import { Access } from '../../http/route';
import { MAX_LIMIT } from '../../api/orders/order-parameters';
import { Times } from '../../http/pages/times';
import { PeriodQuery } from '../../api/reports/report-parameters';
import { toTakingsView } from '../../api/reports/sales-view';
import { ConsoleRoute } from '../console-route';
import { sendConsolePage } from '../layout';
import { LinkQuery } from '../link-query';
import { JOURNAL_CSV, SALES } from '../paths';
import { sendCsv } from '../send-csv';
import { JOURNAL_HEADER, journalRecords } from './journal-csv';
import { daysBefore, todayIn } from './period';
import { salesPage } from './sales-page';

@ApiExcludeController()
@Controller()
export class SalesController {
  private readonly times: Times;

  constructor(
    private readonly reports: SalesReports,
    shop: Shop,
  ) {
    this.times = new Times(shop.timeZone);
  }

  /** It ends today and covers 30 days, unless it is told otherwise. */
  @Get(SALES)
  @Access('read')
  @ConsoleRoute()
  async sales(
    @Query() query: Partial<Record<string, string | string[]>>,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const typed = (name: string): string => String(query[name] ?? '').trim();
    const period = { from: typed('from'), to: typed('to') || todayIn(this.times.zone) };
    try {
      const to = inField('to', () => parseDate(period.to));
      period.from ||= daysBefore(to, 29);
      const from = inField('from', () => parseDate(period.from));
      const report = await this.reports.takings(
        { from, to },
        () => !reply.request.socket.destroyed,
      );
      const views = await new Pace().map(report, toTakingsView);
      sendConsolePage(reply, await salesPage(period, views, this.times));
    } catch (error) {
      const { status, message, extra } = noteFailure(error, reply.request);
      if (error instanceof StillIndexing) reply.header('retry-after', 1);
      else if (!extra.errors) throw error;
      const refusal = extra.errors ? { errors: extra.errors } : { errors: [], notice: message };
      sendConsolePage(reply.status(status), await salesPage(period, refusal, this.times));
    }
  }

  @Get(JOURNAL_CSV)
  @Access('read')
  @ConsoleRoute({ isStreamed: true })
  download(@Query(LinkQuery) period: PeriodQuery, @Res() reply: FastifyReply): Promise<void> {
    return sendCsv<JournalPosition>(reply, {
      name: `journal-${period.from}-to-${period.to}`,
      header: JOURNAL_HEADER,
      readPage: async (after) => {
        const page = await this.reports.journalPage(period, MAX_LIMIT, after);
        return { records: journalRecords(page, this.times.zone), next: page.next };
      },
    });
  }
}
