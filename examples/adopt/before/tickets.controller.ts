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
import type { Repository } from 'typeorm';
import { Ticket } from './ticket.entity.js';

@Controller('tickets')
export class TicketsController {
  constructor(@InjectRepository(Ticket) private readonly repository: Repository<Ticket>) {}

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
  open(@Body('title') title: string): Promise<Ticket> {
    return this.repository.save({ title });
  }

  @Patch(':id')
  async assign(
    @Param('id', ParseIntPipe) id: number,
    @Body('assignedTo') assignedTo: string,
  ): Promise<Ticket> {
    return this.repository.save({ ...(await this.get(id)), assignedTo });
  }

  @Delete(':id')
  async remove(@Param('id', ParseIntPipe) id: number): Promise<void> {
    await this.repository.remove(await this.get(id));
  }
}
