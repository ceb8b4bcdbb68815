import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { PreconditionFailed } from 'ordertrail/kernel';
import { OrderQueries } from '../../application/order-queries';
import { OrderSearch, type SearchPage } from '../../application/order-search';
import { Pace } from '../../application/pace';
import { TimeZone } from '../../application/time-zone';
import type { Order } from '../../domain/order/order';
import { Access } from '../../http/route';
import { ParseId, parseId } from '../input/parameters';
import { Validated } from '../input/validation.pipe';
import { Problems } from '../openapi/problems';
import { Problem } from '../../http/problem';
import { etagOf, ifMatch, ifNoneMatch } from './conditions';
import { eventCursor, listCursor } from './cursors';
import { EventPageView, toEventView } from './event-view';
import { ConditionHeaders, ETAG_HEADER, OrderIdParam, STORE_PROBLEMS } from './order-docs';
import { DEFAULT_LIMIT, EventsQuery, ListQuery, PointInTimeQuery } from './order-parameters';
import { OrderPageView, OrderView, toOrderView } from './order-view';

const MAX_LINES = 60_000;

@ApiTags('Orders')
@Controller('orders')
export class OrderQueriesController {
  constructor(
    private readonly queries: OrderQueries,
    private readonly search: OrderSearch,
    private readonly zone: TimeZone,
  ) {}

  @Get()
  @Access('read')
  @ApiOperation({ summary: 'List and search orders' })
  @ApiOkResponse({ description: 'A page of orders.', type: OrderPageView })
  @Problems(...STORE_PROBLEMS)
  async listOrders(@Query(Validated) query: ListQuery): Promise<OrderPageView> {
    const limit = query.limit ?? DEFAULT_LIMIT;
    return this.search.findAs(query.toSearch(this.zone), limit, async (page, pace) => {
      const { orders, next } = withFewerLines(page);
      return {
        data: await pace.map(orders, toOrderView),
        nextCursor: next ? listCursor(next, query.sort) : null,
        ...(page.parts && { searchedParts: page.parts.searched, otherParts: page.parts.others }),
      };
    });
  }

  @Get(':id')
  @Access('read')
  @ApiOperation({ summary: 'Read an order, as it is or as it was' })
  @OrderIdParam()
  @ConditionHeaders()
  @ApiOkResponse({ description: 'The order.', type: OrderView, headers: ETAG_HEADER })
  @ApiResponse({
    status: 304,
    description: 'It has the ETag in If-None-Match.',
    headers: ETAG_HEADER,
  })
  @Problems(
    'order_not_found',
    'version_not_found',
    'history_unavailable',
    'precondition_failed',
    ...STORE_PROBLEMS,
  )
  async getOrder(
    @Param('id') id: string,
    @Query(Validated) query: PointInTimeQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<OrderView | undefined> {
    const { headers } = reply.request;
    const [mustMatch, isCached] = [ifMatch(headers), ifNoneMatch(headers)];
    const { memento, version } = await this.#read(parseId('id', id), query);
    if (mustMatch?.(version) === false) throw new PreconditionFailed('order', version);
    reply.header('etag', etagOf(version));
    return isCached?.(version) ? void reply.status(304) : toOrderView(memento);
  }

  @Get(':id/events')
  @Access('read')
  @ApiOperation({ summary: "Read an order's history", description: 'A deleted order has one too.' })
  @OrderIdParam()
  @ApiOkResponse({ description: 'A page of events.', type: EventPageView })
  @Problems('order_not_found', 'history_unavailable', ...STORE_PROBLEMS)
  async listOrderEvents(
    @Param('id', ParseId) id: string,
    @Query(Validated) { cursor = 0, limit = DEFAULT_LIMIT }: EventsQuery,
  ): Promise<EventPageView> {
    const { order, events, nextOffset } = await this.queries.events(id, cursor, limit);
    return {
      data: await new Pace().map(events, (event) => toEventView(event, order.state.currency)),
      nextCursor: nextOffset === undefined ? null : eventCursor(nextOffset),
    };
  }

  #read(id: string, { version, asOf }: PointInTimeQuery): Promise<Order> {
    if (version !== undefined && asOf !== undefined) {
      throw Problem.invalid({ field: 'asOf', message: 'cannot be given together with version' });
    }
    if (version !== undefined) return this.queries.atVersion(id, version);
    return asOf === undefined ? this.queries.get(id) : this.queries.asOf(id, asOf);
  }
}

/** A parcel that holds the whole order is stored with no items, and shown with all of them. */
function withFewerLines(page: SearchPage): SearchPage {
  let lines = 0;
  const last = page.orders.slice(0, -1).findIndex(({ state: { shipments, items } }) => {
    lines += shipments.filter((shipment) => !shipment.items).length * items.length;
    return lines >= MAX_LINES;
  });
  if (last < 0) return page;
  const { createdAt, trackingNumber } = page.orders[last]!.state;
  const next = { createdAt, trackingNumber, spans: page.parts?.spans };
  return { ...page, orders: page.orders.slice(0, last + 1), next };
}
