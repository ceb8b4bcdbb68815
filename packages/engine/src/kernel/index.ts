// What a host's domain and use cases may use. docs/engine.md describes each, and a test checks that.

export { AggregateRoot, blankMemento, type Memento, NEW_VERSION } from './aggregate-root';
export {
  AggregateStore,
  type Change,
  type ChangeOptions,
  type CreateOptions,
  type FindOptions,
  type FindPage,
  type HistoryPage,
  type Outcome,
  type PastEvent,
} from './aggregate-store';
export {
  type ChangeCursor,
  type ChangeEntry,
  ChangeFeed,
  type ChangePage,
  CursorExpired,
} from './change-feed';
export { type Deadline, withDeadline } from './deadline';
export {
  BlockedRows,
  EventStoreBehind,
  FencedOut,
  HistoryUnavailable,
  IdempotencyKeyReused,
  inField,
  InvalidValue,
  NotFound,
  OperatorError,
  PreconditionFailed,
  RuleViolation,
  StillFilling,
  StoreUnavailable,
  UnreadableRows,
  UnreadableStream,
} from './errors';
export type { DomainEvent, EventsOf, Handlers, Stamp, Stamped, TypeOf } from './event';
export { httpStatusOf } from './http-status';
export { nameBasedIds } from './name-based-id';
export { oneOf, requireString, wholeNumber } from './parsers';
export { impersonalData, type Personal } from './personal';
export {
  type Backlog,
  type PersistenceReport,
  StoreHealth,
  type StoreReport,
  type SubscriberReport,
  type SwitchProgress,
  type SwitchStep,
  type UnfinishedErasure,
} from './store-health';
