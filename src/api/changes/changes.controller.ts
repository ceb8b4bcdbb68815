import { Controller, Get, Query, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { ChangeFeed } from 'ordertrail/kernel';
import type { Change } from '../../application/ports/change-feed';
import { Access, Route } from '../../http/route';
import { Validated } from '../input/validation.pipe';
import { Problems } from '../openapi/problems';
import { changeCursor, ChangesQuery, DEFAULT_LIMIT } from './change-parameters';
import { ChangePageView } from './change-view';

@ApiTags('Changes')
@Controller('changes')
export class ChangesController {
  constructor(private readonly feed: ChangeFeed<Change>) {}

  @Get()
  @Access('read')
  @Route({ mayWait: true })
  @ApiOperation({
    summary: 'Follow the changes to all orders',
    description: "Following the cursor gives every change once, and each order's in version order.",
  })
  @ApiOkResponse({ description: 'A page, which may be empty.', type: ChangePageView })
  @Problems('cursor_expired', 'store_unavailable', 'overloaded')
  async listChanges(
    @Query(Validated) { cursor, limit = DEFAULT_LIMIT, wait = 0 }: ChangesQuery,
    @Req() request: FastifyRequest,
  ): Promise<ChangePageView> {
    const giveUpAt = performance.now() + wait * 1000;
    // A server that is stopping no longer listens.
    const keepWaiting = (): boolean =>
      performance.now() < giveUpAt && !request.socket.destroyed && request.server.server.listening;

    const { changes, next } = await this.feed.read(
      cursor === 'now' ? await this.feed.now() : cursor,
      limit,
      keepWaiting,
    );
    return { data: changes, nextCursor: changeCursor(next) };
  }
}
