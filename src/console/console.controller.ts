import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { OrderCommands } from '../application/order-commands';
import { OrderStories } from '../application/order-stories';
import { StoreQueries } from '../application/store-queries';
import type { Order } from '../domain/order/order';
import { Shop } from '../http/pages/shop';
import { noteFailure } from '../http/problem-filter';
import { Access } from '../http/route';
import { ParseId } from '../api/input/parameters';
import { Times } from '../http/pages/times';
import { Problem, PROBLEMS } from '../http/problem';
import { formPath, offersOn } from './acting/actions';
import { onceOnly } from './acting/form-id';
import { ConsoleRoute } from './console-route';
import { sendConsolePage } from './layout';
import { LinkQuery } from './link-query';
import { historyEntry } from './order/history';
import { orderPage } from './order/order-page';
import { type FormResult, OrderQuery } from './order/order-query';
import { CONSOLE, ORDERS, STORES } from './paths';
import { storesPage } from './stores-page';

@ApiExcludeController()
@Controller()
export class ConsoleController {
  private readonly times: Times;

  constructor(
    private readonly stories: OrderStories,
    private readonly commands: OrderCommands,
    private readonly stores: StoreQueries,
    shop: Shop,
  ) {
    this.times = new Times(shop.timeZone);
  }

  /** An order is worth showing even when its history cannot be had. */
  @Get(`${ORDERS}/:id`)
  @Access('read')
  @ConsoleRoute()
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
    const result = await this.#checkedResult(order, query, reply.request);
    const orderCase = { order, story, missingVersion, query, result, offer };
    sendConsolePage(reply, orderPage(orderCase, this.times));
  }

  /** What the address says of a form, if the store agrees that this caller's form ended so. */
  async #checkedResult(
    { id, version }: Order,
    { result, of, form, saved }: OrderQuery,
    request: FastifyRequest,
  ): Promise<FormResult | undefined> {
    if (result === 'unchanged') return saved === version ? result : undefined;
    if (!result || !of || !form) return undefined;
    const use = await this.commands.useOfKey(id, onceOnly(formPath(id, of), form, request));
    return use === 'unused' ? undefined : result;
  }

  @Get(STORES)
  @Access('admin')
  @ConsoleRoute({ isNeverShed: true })
  async report(@Res() reply: FastifyReply): Promise<void> {
    sendConsolePage(reply, storesPage(await this.stores.report(), this.times));
  }

  @Get(`${CONSOLE}/*`)
  @Access('read')
  @ConsoleRoute()
  unknown(): never {
    throw new Problem('route_not_found', 'The console has no such page.');
  }
}
