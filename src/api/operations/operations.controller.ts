import { Controller, Get, Header } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import { StoreHealth } from 'ordertrail/kernel';
import { prometheusContentType } from 'prom-client';
import { StoreQueries } from '../../application/store-queries';
import { Access, Route } from '../../http/route';
import { Problems } from '../openapi/problems';
import { Problem } from '../../http/problem';
import { Metrics } from './metrics';
import { HealthView, PersistenceView } from './operations-views';

@ApiTags('Operations')
@Controller()
export class OperationsController {
  constructor(
    private readonly health: StoreHealth,
    private readonly stores: StoreQueries,
    private readonly metrics: Metrics,
  ) {}

  @Get('health/live')
  @Access('public')
  @Route({ isNeverShed: true })
  @ApiOperation({ summary: 'Whether the process runs' })
  @ApiOkResponse({ description: 'It does.', type: HealthView })
  getLiveness(): HealthView {
    return { status: 'ok' };
  }

  @Get('health/ready')
  @Access('public')
  @Route({ isNeverShed: true })
  @ApiOperation({ summary: 'Whether the stores that it needs for serving answer' })
  @ApiOkResponse({ description: 'They do.', type: HealthView })
  @Problems('store_unavailable')
  async getReadiness(): Promise<HealthView> {
    if (await this.health.isReady()) return { status: 'ok' };
    throw new Problem('store_unavailable', '/admin/persistence tells which store, and why.');
  }

  @Get('metrics')
  @Access('read')
  @Route({ isNeverShed: true })
  @ApiOperation({ summary: 'Metrics for Prometheus' })
  @ApiOkResponse({
    description: 'In the text format.',
    content: { 'text/plain': { schema: { type: 'string' } } },
  })
  @Header('content-type', prometheusContentType)
  getMetrics(): Promise<string> {
    return this.metrics.render();
  }

  @Get('admin/persistence')
  @Access('admin')
  @Route({ isNeverShed: true })
  @ApiOperation({ summary: 'The mode, the stores, the work that waits, and the last error' })
  @ApiOkResponse({ description: 'As this instance sees them.', type: PersistenceView })
  @Problems('store_unavailable')
  getPersistence(): Promise<PersistenceView> {
    return this.stores.report();
  }
}
