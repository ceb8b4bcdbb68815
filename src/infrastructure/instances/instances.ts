import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { Background } from './background';
import type { Database } from '../database/database';
import { deleter, inserter, updater, type Write } from '../database/operation';
import { Table } from '../database/table';

export interface InstanceRow {
  id: string;
  description: string;
  seen_at: string;
}

export const instancesTable = new Table<InstanceRow>('instances', {
  key: ['id'],
  columns: { id: 'uuid', description: 'longText', seen_at: 'time' },
});

const insert = inserter(instancesTable);
const touch = updater(instancesTable, { set: ['seen_at'], required: true });
const remove = deleter(instancesTable, ['id']);
const removeUnlessSeen = deleter(instancesTable, ['id', 'seen_at'], { required: true });

const HEARTBEAT_MS = 1000;
/** An instance that is silent for this long has been killed or paused. */
export const SILENCE_MS = 3000;
/** Far beyond any difference between two machines' clocks. */
const LONG_SILENCE_MS = 60_000;

/**
 * This process's row among the instances. Every transaction that it commits has to update that row,
 * so once a switch has deleted the row, the process cannot write, whenever it may wake up.
 */
export class Membership {
  readonly id = randomUUID();
  readonly #heartbeat: Background;
  #hasJoined = false;

  constructor(
    private readonly database: Database,
    private readonly onEvicted: () => void,
    onError: (error: unknown) => void,
  ) {
    this.#heartbeat = new Background(onError);
  }

  /** To be committed together with the setup's revision. */
  registration(): Write {
    const description = `process ${process.pid} on ${hostname()}`;
    return insert([{ id: this.id, description, seen_at: new Date().toISOString() }]);
  }

  /** Once the registration is committed. */
  begin(): void {
    this.#hasJoined = true;
    this.database.fenceWith({
      write: () => touch([{ id: this.id, seen_at: new Date().toISOString() }]),
      onLost: () => {
        if (this.#hasJoined) this.onEvicted();
        this.#hasJoined = false;
      },
    });
    this.#heartbeat.start({ everyMs: HEARTBEAT_MS, run: () => this.database.commit(this.id, []) });
  }

  /** Spares the next start from waiting out the silence. */
  async leave(): Promise<void> {
    await this.#heartbeat.stop();
    if (!this.#hasJoined) return;
    this.#hasJoined = false;
    // Past the fence, which stays up against any write that is still on its way.
    await this.database.engine.commit([remove([{ id: this.id }])]).catch(() => undefined);
  }
}

export function silenceOf({ seen_at }: InstanceRow): number {
  return Date.now() - Date.parse(seen_at);
}

/** Conflicts if any of them has shown life since it was read. */
export function eviction(instances: readonly InstanceRow[]): Write {
  return removeUnlessSeen(instances);
}

/** Watches for a heartbeat rather than trusting another machine's clock. */
export async function findRunning(
  database: Database,
  candidates: readonly InstanceRow[],
): Promise<InstanceRow | undefined> {
  const lastSeen = new Map(
    candidates.filter((row) => silenceOf(row) < LONG_SILENCE_MS).map((r) => [r.id, r.seen_at]),
  );
  for (const giveUpAt = Date.now() + SILENCE_MS; lastSeen.size > 0 && Date.now() < giveUpAt;) {
    await sleep(100);
    const watched = (await database.select(instancesTable)).filter(({ id }) => lastSeen.has(id));
    const running = watched.find(({ id, seen_at }) => seen_at !== lastSeen.get(id));
    if (running || watched.length === 0) return running;
  }
  return undefined;
}
