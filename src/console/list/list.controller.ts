import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderSearch, type SearchPosition } from '../../application/order-search';
import { StillIndexing } from '../../application/ports/order-ports';
import { Shop } from '../../http/pages/shop';
import { Access } from '../../http/route';
import { DEFAULT_LIMIT, MAX_LIMIT } from '../../api/orders/order-parameters';
import { type Html, html } from '../../http/pages/html';
import { Times } from '../../http/pages/times';
import { Problem } from '../../http/problem';
import { ConsoleRoute } from '../console-route';
import { sendConsolePage } from '../layout';
import { LinkQuery } from '../link-query';
import { CONSOLE, CSV, ORDERS } from '../paths';
import { sendCsv } from '../send-csv';
import { CSV_COLUMNS } from './csv-columns';
import type { Typed } from './filters';
import { listPage, partsNotice, results, stillIndexing } from './list-page';
import { noMatch, reversedDates } from './no-match';
import { SearchQuery } from './search-query';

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
  @Access('read')
  @ConsoleRoute()
  async list(@Query() parameters: object, @Res() reply: FastifyReply): Promise<void> {
    const typed = SearchQuery.asTyped(parameters);
    try {
      const outcome = await this.#outcomeOf(SearchQuery.from(parameters), typed);
      sendConsolePage(reply, listPage(typed, outcome));
    } catch (error) {
      if (error instanceof StillIndexing) {
        reply.status(503).header('retry-after', 1);
        return sendConsolePage(reply, listPage(typed, stillIndexing(error.message)));
      }
      if (!(error instanceof Problem && error.extra.errors)) throw error;
      sendConsolePage(reply.status(error.status), listPage(typed, undefined, error.extra.errors));
    }
  }

  @Get(CSV)
  @Access('read')
  @ConsoleRoute({ isStreamed: true })
  download(@Query(LinkQuery) query: SearchQuery, @Res() reply: FastifyReply): Promise<void> {
    const search = query.toSearch(this.times.zone);
    const cells = Object.values(CSV_COLUMNS);
    return sendCsv<SearchPosition>(reply, {
      name: `orders-${new Date().toISOString().slice(0, 10)}`,
      header: Object.keys(CSV_COLUMNS),
      readPage: (after) =>
        this.search.findAs({ ...search, after }, MAX_LIMIT, async ({ orders, next }, pace) => ({
          records: await pace.map(orders, (order) => cells.map((cell) => cell(order))),
          next,
        })),
    });
  }

  async #outcomeOf(query: SearchQuery, typed: Typed): Promise<Html> {
    const { zone } = this.times;
    const search = query.toSearch(zone);
    const { createdFrom, createdTo } = search;
    if (createdFrom && createdTo && createdFrom > createdTo) return reversedDates(typed);
    const { parts, list } = await this.search.findAs(
      search,
      query.limit ?? DEFAULT_LIMIT,
      async (page, pace) => ({
        parts: page.parts,
        list: page.orders.length > 0 && (await results(typed, page, this.times, pace)),
      }),
    );
    const hasOrders = async (other: Typed): Promise<boolean> =>
      (await this.search.find(SearchQuery.from(other).toSearch(zone), 1)).orders.length > 0;
    return html`${parts && partsNotice(typed, parts)} ${list || (await noMatch(typed, hasOrders))}`;
  }
}
