import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { SalesReports } from '../../../application/sales-reports';
import { parseDate } from '../../../domain/values/instant';
import { inField } from '../../../kernel';
import { noteFailure } from '../../http/problem-filter';
import { Route } from '../../http/route';
import { Times } from '../../pages/times';
import { toTakingsView } from '../../reports/sales-view';
import { Shop } from '../../tracking/page';
import { sendConsolePage } from '../layout';
import { SALES } from '../paths';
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
  @Route({ access: 'read', isConsole: true })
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
      const report = (await this.reports.between(from, to)).map(toTakingsView);
      sendConsolePage(reply, salesPage(period, report, this.times));
    } catch (error) {
      const { status, extra } = noteFailure(error, reply.request);
      if (!extra.errors) throw error;
      const page = salesPage(period, { errors: extra.errors }, this.times);
      sendConsolePage(reply.status(status), page);
    }
  }
}
