import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Backlog, PersistenceReport, StoreReport } from '../../application/ports/store-health';
import { Is, One, Time } from '../openapi/properties';

@ApiSchema({ name: 'Health' })
export class HealthView {
  @Is('string', 'Always `ok`: a failure is a problem.', 'ok') status!: string;
}

@ApiSchema({ name: 'Store' })
class StoreView implements StoreReport {
  @Is('string', 'sqlite, postgres, mssql or eventstoredb.', 'sqlite') kind!: string;
  @Is('string', 'Its address without credentials, or `embedded`.', 'embedded') location!: string;
  @Is('boolean', 'Whether it answered just now.') available!: boolean;
}

@ApiSchema({ name: 'Backlog' })
class BacklogView implements Backlog {
  @Is('integer', 'Events on their way from one store to the other.', 0) events!: number;

  @ApiProperty({ type: 'number', nullable: true, description: 'Null if there are none.' })
  oldestAgeSeconds!: number | null;

  @Is('integer', 'Streams that wait for `ordertrail verify --repair`.', 0) blockedStreams!: number;
}

@ApiSchema({ name: 'LastError' })
class LastErrorView {
  @Is('string', 'What went wrong.') message!: string;
  @Time('When it did.') at!: string;
}

@ApiSchema({ name: 'Persistence' })
export class PersistenceView implements PersistenceReport {
  @Is('string', 'state, events or dual.', 'dual') mode!: string;
  @Is('boolean', 'Whether every store that the mode needs is available.') ready!: boolean;
  @One(StoreView, 'Where the rows are.') database!: StoreView;
  @One(StoreView, 'Null where no events are kept.', true) eventStore!: StoreView | null;
  @One(BacklogView, 'Null while the database is down.', true) backlog!: BacklogView | null;
  @One(LastErrorView, "Of this instance's background work and probes.", true)
  lastError!: LastErrorView | null;
}
