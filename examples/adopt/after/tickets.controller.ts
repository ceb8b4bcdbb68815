import {
  Body,
  Controller,
  Delete,
  Get,
  NotFoundException,
  Param,
  ParseIntPipe,
  Patch,
  Post,
} from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import type { AggregateStore } from '@ordertrail/engine/kernel';
import { InjectAggregate } from '@ordertrail/engine/persistence';
import type { Repository } from 'typeorm';
import { tickets } from './persistence.js';
import { TicketAggregate } from './ticket.aggregate.js';
import { Ticket } from './ticket.entity.js';

@Controller('tickets')
export class TicketsController {
  constructor(
    @InjectRepository(Ticket) private readonly repository: Repository<Ticket>,
    @InjectAggregate(tickets) private readonly store: AggregateStore<TicketAggregate>,
  ) {}

  @Get()
  list(): Promise<Ticket[]> {
    return this.repository.find({ order: { updatedAt: 'DESC' }, take: 100 });
  }

  @Get(':id')
  async get(@Param('id', ParseIntPipe) id: number): Promise<Ticket> {
    const ticket = await this.repository.findOneBy({ id });
    if (!ticket) throw new NotFoundException();
    return ticket;
  }

  @Post()
  async open(@Body('title') title: string): Promise<Ticket> {
    // The number goes into the first event, so that a rebuilt row keeps its URL.
    const [{ id }] = await this.repository.query<[{ id: number }]>(
      `SELECT nextval('ticket_id_seq')::int AS id`,
    );
    await this.store.create(TicketAggregate.open(id, title));
    return this.get(id);
  }

  @Patch(':id')
  async assign(
    @Param('id', ParseIntPipe) id: number,
    @Body('assignedTo') assignedTo: string,
  ): Promise<Ticket> {
    await this.store.change(await this.uuidOf(id), {}, (ticket) => ticket.assign(assignedTo));
    return this.get(id);
  }

  @Delete(':id')
  async remove(@Param('id', ParseIntPipe) id: number): Promise<void> {
    await this.store.change(await this.uuidOf(id), {}, (ticket) => ticket.remove());
  }

  @Get(':id/history')
  async history(@Param('id', ParseIntPipe) id: number): Promise<object> {
    return this.store.history(await this.uuidOf(id));
  }

  private async uuidOf(id: number): Promise<string> {
    const ticket = await this.repository.findOne({ where: { id }, select: { uuid: true } });
    if (!ticket) throw new NotFoundException();
    return ticket.uuid;
  }
}
