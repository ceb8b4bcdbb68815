import { randomUUID } from 'node:crypto';
import { ConflictException, Injectable, NotFoundException } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type FindOptionsRelations, Repository } from 'typeorm';
import type { CheckpointDto, ItemDto, OrderDto, ParcelDto, PaymentDto } from './dtos';
import { Checkpoint, Item, Order, Payment } from './entities';

const PAGE = 50;

@Injectable()
export class Orders {
  constructor(
    @InjectRepository(Order) private readonly orders: Repository<Order>,
    @InjectRepository(Item) private readonly items: Repository<Item>,
  ) {}

  create(dto: OrderDto): Promise<object> {
    return this.orders.save(
      this.orders.create({ ...dto, trackingNumber: randomUUID(), status: 'pending' }),
    );
  }

  async get(id: string, more: FindOptionsRelations<Order> = {}): Promise<Order> {
    // `findOne` would add a limit, and with it a second query.
    const [order] = await this.orders.find({ where: { id }, relations: { items: true, ...more } });
    if (!order) throw new NotFoundException();
    return order;
  }

  async addItem(id: string, dto: ItemDto): Promise<object> {
    const order = await this.get(id);
    order.items.push(this.items.create(dto));
    return this.orders.save(order);
  }

  async pay(id: string, dto: PaymentDto): Promise<object> {
    const order = await this.get(id, { payments: true });
    order.payments.push(this.orders.manager.create(Payment, dto));
    return this.orders.save(order);
  }

  async move(id: string, from: string, to: string, parcel?: ParcelDto): Promise<object> {
    const order = await this.get(id);
    if (order.status !== from) throw new ConflictException();
    return this.orders.save(Object.assign(order, parcel, { status: to }));
  }

  async scan(id: string, dto: CheckpointDto): Promise<object> {
    const order = await this.get(id, { checkpoints: true });
    if (order.status !== 'shipped') throw new ConflictException();
    order.checkpoints.push(this.orders.manager.create(Checkpoint, dto));
    return this.orders.save(order);
  }

  list(): Promise<object[]> {
    return this.orders.find({
      order: { createdAt: 'DESC' },
      take: PAGE,
      relations: { items: true },
      // A join with a limit would scan the table.
      relationLoadStrategy: 'query',
    });
  }
}

/** The ceiling: what the framework costs when there is no store at all. */
export class NoOrders {
  #last: object = {};

  create(dto: OrderDto): object {
    const now = new Date();
    const items = dto.items.map((item) => ({ id: randomUUID(), ...item }));
    this.#last = {
      id: randomUUID(),
      ...dto,
      items,
      status: 'pending',
      createdAt: now,
      updatedAt: now,
    };
    return this.#last;
  }

  get(): object {
    return this.#last;
  }

  addItem(): object {
    return this.#last;
  }

  list(): object[] {
    return Array<object>(PAGE).fill(this.#last);
  }
}
