import { Body, Controller, Post, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { type CreateOptions, UnreadableStream } from 'ordertrail/kernel';
import { type ImportOutcome, OrderImports } from '../../application/order-imports';
import type { NumberedOrder } from '../../domain/order/importing/old-order';
import { noteFailure } from '../../http/problem-filter';
import { Access } from '../../http/route';
import { Validated } from '../input/validation.pipe';
import { Problem } from '../../http/problem';
import { Options } from './command-parameters';
import { ImportBody } from './import-bodies';
import { type ImportResultsView, toImportResultView } from './import-view';
import { parseOldOrders } from './old-orders';
import { ImportsOrders } from './order-docs';

@ApiTags('Orders')
@Controller('orders')
export class OrderImportsController {
  constructor(private readonly imports: OrderImports) {}

  @Post('import')
  @Access('write')
  @ImportsOrders()
  async importOrders(
    @Options() options: CreateOptions,
    @Body(Validated) body: ImportBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ImportResultsView> {
    const parsed = await parseOldOrders(body.orders);
    const valid = parsed.filter((one): one is NumberedOrder => !(one instanceof Problem));
    const stored = await this.imports.import(valid, options);

    const created = stored.flatMap((one) => (one.result === 'created' ? one : []));
    if (created[0] && created.every(({ replayed }) => replayed))
      reply.header('idempotent-replayed', 'true');
    for (const one of stored) {
      if (one.result === 'refused' && one.reason instanceof UnreadableStream)
        noteFailure(one.reason, reply.request);
    }
    const outcomes = parsed.map((one): ImportOutcome =>
      one instanceof Problem ? { result: 'refused', reason: one } : stored.shift()!,
    );
    return { data: outcomes.map(toImportResultView) };
  }
}
