import {
  type Aggregate,
  FencedOut,
  type Origin,
  type Repository,
  WriteConflict,
} from '../../kernel';
import type { AggregateStreams } from '../mapping/aggregate-streams';
import type { Follower } from '../switching/follower';
import { EventSourcedRepository } from './event-sourced-repository';

/** Whichever repository the database's mode calls for at the moment, through switches and failovers. */
export class FollowingRepository<A extends Aggregate> implements Repository<A> {
  constructor(
    private readonly current: () => Repository<A>,
    private readonly follower: Follower,
    private readonly streams: AggregateStreams<A>,
  ) {}

  load(id: string, options?: { toErase?: boolean }): Promise<A | undefined> {
    return this.follower.read(() => this.current().load(id, options));
  }

  /** A save that either has overtaken is a lost race like any other, and is decided again. */
  async save(aggregate: A, origin: Origin): Promise<void> {
    let used: Repository<A> | undefined;
    try {
      await this.follower.write(() => (used = this.current()).save(aggregate, origin));
    } catch (error) {
      if (!(error instanceof FencedOut)) throw error;
      await this.follower.hasJoined();
      // Unless it had recorded its intent to append, which has been carried out by now.
      const hasLanded = used instanceof EventSourcedRepository && (await this.#holds(aggregate));
      if (!hasLanded) throw new WriteConflict('The mode or the server has changed.');
      aggregate.markCommitted();
    }
  }

  async #holds({ id, uncommittedEvents: [first] }: A): Promise<boolean> {
    return (await this.streams.find(id, (event) => event.id === first?.id)) !== undefined;
  }
}
