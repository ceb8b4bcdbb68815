import { NO_STREAM } from '../event-store';
import type { Expected } from './append-channel';
import { type Fields, isObject, newEvent } from './event-encoding';
import type { Streams } from './streams';

const WRITES_BETWEEN_LIMITS = 16;

interface Settings {
  /** Where they were read. The server would take a write to those of a stream that is set aside. */
  readonly name: string;
  readonly revision: number;
  readonly values: Fields;
}

/** The stream metadata that hides events. Deleting a stream sets `$tb` to the highest number. */
export class Retention {
  constructor(private readonly streams: Streams) {}

  async wasCut(stream: string): Promise<boolean> {
    const { $tb, $maxAge, $maxCount } = (await this.settingsOf(stream)).values;
    return Boolean($tb || $maxAge || $maxCount);
  }

  /**
   * If all events up to `lastRevision` are hidden, sees to it that later ones will not be, and
   * answers true. The metadata decides, as a stream also reads as empty while a rival's append is
   * being committed. Of those who change it at once, all but one fail with `WriteConflict`.
   */
  async reopen(stream: string, lastRevision: number): Promise<boolean> {
    const { name, revision, values } = await this.settingsOf(stream);
    const { $maxAge, ...kept } = values;
    const $tb = lastRevision + 1;
    const hidesAll =
      Number(values.$tb) >= $tb || (Boolean($maxAge) && (await this.expired(stream)));
    if (hidesAll && (values.$tb !== $tb || $maxAge)) {
      await this.write(name, revision, { ...kept, $tb });
    }
    return hidesAll;
  }

  /** Hides the events before a revision, for the next scavenge to remove. */
  async truncate(stream: string, $tb: number): Promise<void> {
    const { name, revision, values } = await this.settingsOf(stream);
    if (Number(values.$tb ?? 0) < $tb) await this.write(name, revision, { ...values, $tb });
  }

  /**
   * Shows the stream's events again, as far as no scavenge has removed them. False if it has no
   * metadata, so that nothing was hidden.
   */
  async uncover(stream: string): Promise<boolean> {
    const { name, revision, values } = await this.settingsOf(stream);
    const { $tb, $maxAge, ...kept } = values;
    if ($tb || $maxAge) {
      // The server follows a first change to a deleted stream's metadata by truncating the stream.
      await this.write(name, 'any', kept);
      await this.write(name, 'any', kept);
    }
    return revision !== NO_STREAM;
  }

  /**
   * Lets the server drop all but a stream's last event. The limit is needed from the second event
   * on, and is set again now and then, as it may have been refused, or deleted with the stream.
   */
  async keepShort(stream: string, lastRevision: number): Promise<void> {
    if (lastRevision % WRITES_BETWEEN_LIMITS !== 1) return;
    try {
      const { name, revision, values } = await this.settingsOf(stream);
      if (values.$maxCount === 1) return;
      await this.write(name, revision, { ...values, $tb: undefined, $maxCount: 1 });
    } catch {
      // A long stream takes room, and does no other harm.
    }
  }

  private async expired(stream: string): Promise<boolean> {
    const { found, items } = await this.streams.readLast(stream);
    return found && items.length === 0;
  }

  private async settingsOf(stream: string): Promise<Settings> {
    const [event] = (await this.streams.readLast(`$$${stream}`)).items;
    const values: unknown = event?.data;
    return {
      name: event?.streamId ?? `$$${stream}`,
      revision: Number(event?.revision ?? NO_STREAM),
      values: isObject(values) ? values : {},
    };
  }

  private async write(name: string, expected: Expected, values: Fields): Promise<void> {
    await this.streams.append(name, expected, [newEvent('$metadata', values)]);
  }
}
