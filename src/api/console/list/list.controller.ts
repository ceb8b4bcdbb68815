import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderSearch } from '../../../application/order-search';
import { Route } from '../../http/route';
import { Validated } from '../../input/validation.pipe';
import { DEFAULT_LIMIT, MAX_LIMIT } from '../../orders/order-parameters';
import { Times } from '../../pages/times';
import { Problem } from '../../problem';
import { Shop } from '../../tracking/page';
import { sendConsolePage } from '../layout';
import { CONSOLE, CSV, ORDERS } from '../paths';
import { listPage, refusedListPage } from './list-page';
import { SearchQuery } from './search-query';
import { sendCsv } from './send-csv';

@ApiExcludeController()
@Controller()
export class ListController {
  private readonly times: Times;

  constructor(
    private readonly search: OrderSearch,
    shop: Shop,
  ) {
    this.times = new Times(shop.timeZone);
  }

  /** A filter that is refused comes back in its form, to be put right. */
  @Get([CONSOLE, ORDERS])
  @Route({ access: 'read', isConsole: true })
  async list(@Query() parameters: object, @Res() reply: FastifyReply): Promise<void> {
    const typed = Object.fromEntries(
      Object.entries(parameters).map(([name, value]) => [name, String(value)]),
    );
    try {
      const query = SearchQuery.from(parameters);
      const page = await this.search.find(
        query.toSearch(this.times.zone),
        query.limit ?? DEFAULT_LIMIT,
      );
      sendConsolePage(reply, listPage(typed, page, this.times));
    } catch (error) {
      if (!(error instanceof Problem && error.extra.errors)) throw error;
      sendConsolePage(reply.status(error.status), refusedListPage(typed, error.extra.errors));
    }
  }

  @Get(CSV)
  @Route({ access: 'read', isConsole: true, isStreamed: true })
  download(@Query(Validated) query: SearchQuery, @Res() reply: FastifyReply): Promise<void> {
    const search = query.toSearch(this.times.zone);
    return sendCsv(reply, (after) =>
      this.search.find({ ...search, filter: { ...search.filter, after } }, MAX_LIMIT),
    );
  }
}
