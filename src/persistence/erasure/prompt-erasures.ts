import { Injectable } from '@nestjs/common';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OrderErasures } from '../../application/ports/order-ports';
import { FaultLog } from '../../infrastructure/logging/fault-log';
import { streamName } from '../mapping/aggregate-streams';
import { orderType } from '../../infrastructure/orders/order-type';
import { Scrubber } from './scrubber';

/** A request waits no longer for a silent store. */
const WAIT_MS = 5000;

/** Lets a request finish its own erasure. That is committed already, so nothing here fails it. */
@Injectable()
export class PromptErasures implements OrderErasures {
  constructor(
    private readonly scrubber: Scrubber,
    private readonly faults: FaultLog,
  ) {}

  async finish(id: string): Promise<void> {
    const work = this.scrubber.run({ stream: streamName(orderType, id) }).catch(this.faults.record);
    await Promise.race([work, sleep(WAIT_MS, undefined, { ref: false })]);
  }
}
