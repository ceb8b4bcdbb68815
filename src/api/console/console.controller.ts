import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { OrderStories } from '../../application/order-stories';
import { StoreQueries } from '../../application/store-queries';
import { noteFailure } from '../http/problem-filter';
import { Route } from '../http/route';
import { ParseId } from '../input/parameters';
import { Times } from '../pages/times';
import { Problem, PROBLEMS } from '../problem';
import { Shop } from '../tracking/page';
import { offersOn } from './acting/actions';
import { sendConsolePage } from './layout';
import { LinkQuery } from './link-query';
import { historyEntry } from './order/history';
import { orderPage } from './order/order-page';
import { OrderQuery } from './order/order-query';
import { CONSOLE, ORDERS, STORES } from './paths';
import { storesPage } from './stores-page';

@ApiExcludeController()
@Controller()
export class ConsoleController {
  private readonly times: Times;

  constructor(
    private readonly stories: OrderStories,
    private readonly stores: StoreQueries,
    shop: Shop,
  ) {
    this.times = new Times(shop.timeZone);
  }

  /** An order is worth showing even when its history cannot be had. */
  @Get(`${ORDERS}/:id`)
  @Route({ access: 'read', isConsole: true })
  async order(
    @Param('id', ParseId) id: string,
    @Query(LinkQuery) query: OrderQuery,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const found = await this.stories.read(id, query, (change, isChosen) =>
      historyEntry(change, isChosen, this.times),
    );
    const story = found.story ?? noteFailure(found.failure, reply.request);
    const missingVersion = found.story?.chosen ? undefined : query.version;
    if (missingVersion !== undefined) {
      reply.status((story instanceof Problem ? story : PROBLEMS.version_not_found).status);
    }
    const { order } = found;
    const offer = offersOn(order, reply.request.role);
    sendConsolePage(reply, orderPage({ order, story, missingVersion, query, offer }, this.times));
  }

  @Get(STORES)
  @Route({ access: 'admin', isConsole: true, isNeverShed: true })
  async report(@Res() reply: FastifyReply): Promise<void> {
    sendConsolePage(reply, storesPage(await this.stores.report(), this.times));
  }

  @Get(`${CONSOLE}/*`)
  @Route({ access: 'read', isConsole: true })
  unknown(): never {
    throw new Problem('route_not_found', 'The console has no such page.');
  }
}
