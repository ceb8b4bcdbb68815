import {
  BadRequestException,
  Body,
  Controller,
  Get,
  Headers,
  NotFoundException,
  Param,
  Post,
} from '@nestjs/common';
import type { AggregateStore } from '@ordertrail/engine/kernel';
import { InjectAggregate } from '@ordertrail/engine/persistence';
import { z } from 'zod';
import { GiftCard } from './gift-card.js';
import { giftCards } from './persistence.js';

const Issue = z.object({ balance: z.int().positive(), payer: z.string().max(200) });
const Redemption = z.object({ amount: z.int().positive() });

function parse<Output>(shape: z.ZodType<Output>, body: unknown): Output {
  const { data, error } = shape.safeParse(body);
  if (error) throw new BadRequestException(z.prettifyError(error));
  return data;
}

const view = ({ id, version, state }: GiftCard): object => ({ id, version, ...state });

@Controller('cards')
export class GiftCardsController {
  constructor(@InjectAggregate(giftCards) private readonly cards: AggregateStore<GiftCard>) {}

  @Post()
  async issue(@Body() body: unknown, @Headers('idempotency-key') key?: string): Promise<object> {
    const request = parse(Issue, body);
    const card = GiftCard.issue(request.balance, request.payer);
    return view((await this.cards.create(card, { idempotencyKey: key, request })).aggregate);
  }

  @Post(':id/redeem')
  async redeem(
    @Param('id') id: string,
    @Body() body: unknown,
    @Headers('idempotency-key') idempotencyKey?: string,
    @Headers('if-match') ifMatch?: string,
  ): Promise<object> {
    const request = parse(Redemption, body);
    const expectedVersion = ifMatch ? Number(ifMatch.replaceAll('"', '')) : undefined;
    const options = { idempotencyKey, request, expectedVersion };
    const outcome = await this.cards.change(id, options, (card) => card.redeem(request.amount));
    return view(outcome.aggregate);
  }

  @Post(':id/erase')
  async erase(@Param('id') id: string): Promise<object> {
    const outcome = await this.cards.change(id, { toErase: true }, (card) => card.erase());
    return view(outcome.aggregate);
  }

  @Get(':id')
  async get(@Param('id') id: string): Promise<object> {
    const card = await this.cards.load(id);
    if (!card) throw new NotFoundException();
    return view(card);
  }

  @Get(':id/history')
  history(@Param('id') id: string): Promise<object> {
    return this.cards.history(id);
  }
}
