import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { MAX_REPORT_DAYS, SalesReports } from '../../application/sales-reports';
import { parseDate } from '../../domain/values/instant';
import { Parameter } from '../input/fields';
import { Validated } from '../input/validation.pipe';
import { Problems } from '../openapi/problems';
import { SalesReportView, toTakingsView } from './sales-view';

const DAY = { format: 'date', required: true };

class SalesQuery {
  @Parameter(parseDate, "The first day, in the shop's time zone.", {
    ...DAY,
    example: '2026-01-01',
  })
  from!: string;

  @Parameter(parseDate, `The last day. A range has at most ${MAX_REPORT_DAYS}.`, {
    ...DAY,
    example: '2026-01-31',
  })
  to!: string;
}

@ApiTags('Payments')
@Controller('reports')
export class ReportsController {
  constructor(private readonly reports: SalesReports) {}

  @Get('sales')
  @ApiOperation({
    summary: 'Add up the sales and the takings of some days',
    description:
      'An order counts on the day that it was first confirmed, unless it is cancelled. ' +
      'A credit or a transaction counts on its own day.',
  })
  @ApiOkResponse({ description: 'The report.', type: SalesReportView })
  @Problems('store_unavailable', 'overloaded')
  async reportSales(@Query(Validated) { from, to }: SalesQuery): Promise<SalesReportView> {
    return { data: (await this.reports.between(from, to)).map(toTakingsView) };
  }
}
