import { Controller, Get, Query, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Pace } from '../../application/pace';
import { SalesReports } from '../../application/sales-reports';
import { Access } from '../../http/route';
import { Validated } from '../input/validation.pipe';
import { Problems } from '../openapi/problems';
import { DEFAULT_LIMIT } from '../orders/order-parameters';
import { JournalPageView, toJournalEntryView } from './journal-view';
import { journalCursor, JournalQuery, PeriodQuery } from './report-parameters';
import { SalesReportView, toTakingsView } from './sales-view';

@ApiTags('Payments')
@Controller('reports')
export class ReportsController {
  constructor(private readonly reports: SalesReports) {}

  @Get('sales')
  @Access('read')
  @ApiOperation({
    summary: 'Add up the sales and the takings of some days',
    description:
      "The sum of those days' entries in the journal. Each change counts on its own day, so a " +
      'later cancellation alters no earlier report, and any figure can be negative.',
  })
  @ApiOkResponse({ description: 'The report.', type: SalesReportView })
  @Problems('store_unavailable', 'overloaded')
  async reportSales(
    @Query(Validated) period: PeriodQuery,
    @Req() { socket }: FastifyRequest,
  ): Promise<SalesReportView> {
    const takings = await this.reports.takings(period, () => !socket.destroyed);
    return { data: await new Pace().map(takings, toTakingsView) };
  }

  @Get('journal')
  @Access('read')
  @ApiOperation({ summary: 'List the entries that the sales report adds up' })
  @ApiOkResponse({ description: 'A page of entries.', type: JournalPageView })
  @Problems('store_unavailable', 'overloaded')
  async listJournal(@Query(Validated) query: JournalQuery): Promise<JournalPageView> {
    const { limit = DEFAULT_LIMIT, cursor } = query;
    const { entries, next } = await this.reports.journalPage(query, limit, cursor);
    return { data: entries.map(toJournalEntryView), nextCursor: next ? journalCursor(next) : null };
  }
}
