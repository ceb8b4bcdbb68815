import { Controller, Get, Param, Query, Res, UseGuards } from '@nestjs/common';
import {
  ApiExcludeEndpoint,
  ApiExtraModels,
  ApiOperation,
  ApiParam,
  ApiQuery,
  ApiResponse,
  ApiTags,
  getSchemaPath,
} from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { inField, InvalidValue, NotFound } from 'ordertrail/kernel';
import { OrderQueries } from '../application/order-queries';
import { parseTrackingText } from '../application/search/typed-text';
import { isAbsent } from '../domain/values/text';
import { Shop } from '../http/pages/shop';
import { noteFailure } from '../http/problem-filter';
import { Access, Route } from '../http/route';
import { Problems } from '../api/openapi/problems';
import { EXAMPLE_TRACKING_NUMBER } from '../api/orders/example-story';
import { STORE_PROBLEMS } from '../api/orders/order-docs';
import { Problem } from '../http/problem';
import { DetailsGate, proofIn } from './details';
import { LookUpLimitGuard } from './look-up-limit.guard';
import { orderPage } from './order-page';
import { sendPage, wantsPage } from './page';
import { homePage, searchPage, unknownNumberPage } from './pages';
import { toTrackingView, TrackingView } from './tracking-view';
import { LANGUAGE_CODES, linkFor, visitorOf } from './visitor';

const PAGE = { 'text/html': { schema: { type: 'string' } } };

@ApiTags('Tracking')
@Controller()
export class TrackingController {
  constructor(
    private readonly queries: OrderQueries,
    private readonly shop: Shop,
    private readonly details: DetailsGate,
  ) {}

  @Get()
  @Access('public')
  @Route({ isPage: true })
  @ApiExcludeEndpoint()
  home(@Res() reply: FastifyReply): void {
    sendPage(reply, (this.shop.name ?? this.shop.url) ? searchPage : homePage);
  }

  @Get('tracking')
  @Access('public')
  @Route({ isPage: true })
  @ApiExcludeEndpoint()
  search(@Query('number') typed: unknown, @Res() reply: FastifyReply): void {
    if (isAbsent(typed)) return sendPage(reply, searchPage);
    try {
      // Nothing is looked up here, as only the route below counts guesses.
      const [number, another] = parseTrackingText(typed);
      const path = `/tracking/${another ? encodeURIComponent(String(typed).trim()) : number}`;
      void reply.redirect(
        linkFor(visitorOf(reply.request), path, proofIn(reply.request.query)),
        303,
      );
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      sendPage(reply.status(404), (visitor) => unknownNumberPage(visitor, String(typed)));
    }
  }

  @Get('tracking/:trackingNumber')
  @Access('public')
  @Route({ isPage: true, takesKey: true })
  @UseGuards(LookUpLimitGuard)
  @ApiOperation({
    summary: 'Track an order',
    description:
      'JSON, or a page for a browser. It shows no id, customer, address, item or price. ' +
      "In scans, the order's own names, street lines, e-mail address and phone numbers are masked. " +
      "If the shop chose the number, the parcels' details also take `postcode`, `email` or a key.",
  })
  @ApiParam({
    name: 'trackingNumber',
    description: 'Letter case, spaces, hyphens and the punctuation around it do not matter.',
    example: EXAMPLE_TRACKING_NUMBER,
  })
  @ApiQuery({
    name: 'lang',
    required: false,
    description: "The page's language. Without it, the browser's, or else English.",
    enum: LANGUAGE_CODES,
  })
  @ApiQuery({
    name: 'postcode',
    required: false,
    description: "Of either of the order's addresses.",
  })
  @ApiQuery({ name: 'email', required: false, description: "The order's e-mail address." })
  @ApiExtraModels(TrackingView)
  @ApiResponse({
    status: 200,
    description: "The order's progress.",
    content: { 'application/json': { schema: { $ref: getSchemaPath(TrackingView) } }, ...PAGE },
  })
  @ApiResponse({ status: 404, content: PAGE })
  @ApiResponse({ status: 429, content: PAGE })
  @ApiResponse({ status: 503, content: PAGE })
  @Problems('order_not_found', 'rate_limited', ...STORE_PROBLEMS)
  async trackOrder(
    @Param('trackingNumber') typed: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const asPage = wantsPage(reply);
    try {
      const readings = inField('trackingNumber', () => parseTrackingText(typed));
      const found = await this.queries.track(readings, async (order, pace) => {
        const withheld = this.details.withholds(order.state, reply.request);
        return { order, withheld, view: await toTrackingView(order, pace, Boolean(withheld)) };
      });
      const { order, withheld, view } = found;
      if (withheld instanceof Problem) {
        if (!asPage) throw withheld;
        reply.status(noteFailure(withheld, reply.request).status);
        reply.header('retry-after', withheld.extra.retryAfterSeconds);
      }
      if (asPage) sendPage(reply, (visitor) => orderPage(visitor, order, view, withheld));
      else void reply.send(view);
    } catch (error) {
      if (!asPage || !(error instanceof NotFound || error instanceof InvalidValue)) throw error;
      sendPage(reply.status(404), (visitor) => unknownNumberPage(visitor, typed));
    }
  }
}
