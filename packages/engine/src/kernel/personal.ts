import type { DomainEvent } from './event';

type Blanks<Data> = Partial<Data> | ((data: Data) => Partial<Data>);

/** Each event's personal fields, as they are once erased. Leave one out and it does not compile. */
export type Personal<Event extends DomainEvent> = {
  readonly [Type in Event['type']]: Blanks<Extract<Event, { type: Type }>['data']>;
};

/** The event's data, with those of the personal fields that it has blank. */
export function impersonalData<Event extends DomainEvent>(
  personal: Personal<Event>,
  { type, data }: DomainEvent,
): object {
  const given = personal[type as Event['type']] as object | ((data: object) => object);
  const blanks = Object.entries(typeof given === 'function' ? (given(data) as object) : given);
  return { ...data, ...Object.fromEntries(blanks.filter(([field]) => field in data)) };
}

export function erasedAtOf(state: object | undefined): string | undefined {
  return (state as { erasedAt?: string | null } | undefined)?.erasedAt ?? undefined;
}
