import { CreateEventStore1797700000000 } from './1797700000000-create-event-store';
import { CreateCoordination1797700000002 } from './1797700000002-create-coordination';
import { CreateTenancy1797800000000 } from './1797800000000-create-tenancy';
import { TrackUnrecordedChanges1797800000001 } from './1797800000001-track-unrecorded-changes';
import { CreateWriteProbes1797800000002 } from './1797800000002-create-write-probes';
import { CreateChangeFeed1798000000000 } from './1798000000000-create-change-feed';
import { LetInstancesFollow1798100000000 } from './1798100000000-let-instances-follow';
import { AddErasure1798200000000 } from './1798200000000-add-erasure';
import { ShutOutEarlyReleases1798400000000 } from './1798400000000-shut-out-early-releases';
import { RecordProjections1799700000000 } from './1799700000000-record-projections';
import { CreateSubscribers1799700000002 } from './1799700000002-create-subscribers';

/** All that a database needs in order to serve as the event store alone. */
export const EVENT_STORE_MIGRATIONS = [
  CreateEventStore1797700000000,
  CreateTenancy1797800000000,
  CreateWriteProbes1797800000002,
];

export const MIGRATIONS = [
  ...EVENT_STORE_MIGRATIONS,
  CreateCoordination1797700000002,
  TrackUnrecordedChanges1797800000001,
  CreateChangeFeed1798000000000,
  LetInstancesFollow1798100000000,
  AddErasure1798200000000,
  ShutOutEarlyReleases1798400000000,
  RecordProjections1799700000000,
  CreateSubscribers1799700000002,
];
