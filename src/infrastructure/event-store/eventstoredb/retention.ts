import { jsonEvent } from '@eventstore/db-client';
import { type Fields, isObject } from './event-encoding';
import type { Streams } from './streams';

interface Settings {
  readonly revision: bigint | 'no_stream';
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
    const { revision, values } = await this.settingsOf(stream);
    const { $maxAge, ...kept } = values;
    const $tb = lastRevision + 1;
    const hidesAll =
      Number(values.$tb) >= $tb || (Boolean($maxAge) && (await this.expired(stream)));
    if (hidesAll && (values.$tb !== $tb || $maxAge)) {
      await this.write(stream, { revision, values: { ...kept, $tb } });
    }
    return hidesAll;
  }

  private async expired(stream: string): Promise<boolean> {
    const { found, items } = await this.streams.readLast(stream);
    return found && items.length === 0;
  }

  private async settingsOf(stream: string): Promise<Settings> {
    const [event] = (await this.streams.readLast(`$$${stream}`)).items;
    const values: unknown = event?.data;
    return { revision: event?.revision ?? 'no_stream', values: isObject(values) ? values : {} };
  }

  private async write(stream: string, { revision, values }: Settings): Promise<void> {
    const event = jsonEvent({ type: '$metadata', data: values });
    await this.streams.append(`$$${stream}`, revision, [event]);
  }
}
