import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Backlog, StoreReport, SwitchProgress, SwitchStep } from 'ordertrail/kernel';
import type { WebhookReport } from '../../application/ports/webhook-health';
import type { StoresReport, UnfinishedOrderErasure } from '../../application/store-queries';
import { STEPS } from '../../application/switch-words';
import { Is, Many, MaybeText, One, OneOf, Time } from '../openapi/properties';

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

@ApiSchema({ name: 'SwitchStep' })
class SwitchStepView implements SwitchStep {
  @OneOf(Object.keys(STEPS), 'What it does.') name!: SwitchStep['name'];
  @Is('integer', 'Its place among the steps, from 1.', 1) number!: number;
  @Is('integer', 'How many steps this switch has.', 2) of!: number;
}

@ApiSchema({ name: 'SwitchProgress' })
class SwitchProgressView implements SwitchProgress {
  @ApiProperty({
    type: 'boolean',
    nullable: true,
    description: 'False if it was interrupted, and null while the database is down.',
  })
  running!: boolean | null;

  @Is('boolean', 'Whether `ordertrail switch` began it, beside instances that serve.')
  live!: boolean;
  @One(SwitchStepView, 'Null before the first.', true) step!: SwitchStepView | null;
  @Is('integer', 'Orders that the present step has been through.', 2000) done!: number;

  @ApiProperty({ type: 'integer', nullable: true, description: 'Null if it is not known.' })
  total!: number | null;
}

@ApiSchema({ name: 'UnfinishedErasure' })
class UnfinishedErasureView implements UnfinishedOrderErasure {
  @Is(
    'string',
    '`database`, or the id of an outside event store. With `/file` or `/statistics` after it, the rows are clear, and only traces may be left there.',
    'database',
  )
  place!: string;
  @MaybeText('Known of the event store that was used last, and of traces in the database.')
  location!: string | null;
  @Is('integer', 'Erased orders whose past is still there.', 1) orders!: number;
}

@ApiSchema({ name: 'Webhook' })
class WebhookView implements WebhookReport {
  @Is('string', 'As in the settings.', 'erp') name!: string;
  @Is('integer', 'Changes that have yet to be delivered.', 0) lag!: number;
  @Is('number', 'The age of the oldest of them.', 0) lagSeconds!: number;
  @Is('integer', 'Deliveries that have failed, and will be tried again.', 0) retrying!: number;
  @Is('integer', 'Deliveries that were given up on.', 0) failed!: number;
  @Is('integer', 'Changes that were swept before the endpoint came to them.', 0) missed!: number;
  @MaybeText('Why the latest of the failed deliveries failed.', 'HTTP 500') lastError!:
    string | null;
  @Time('When it answered 410. It gets nothing until `ordertrail webhooks resend`.', true)
  stoppedAt!: string | null;
  @Time('It answered 429, and gets nothing before this time.', true) pausedUntil!: string | null;
}

@ApiSchema({ name: 'LastError' })
class LastErrorView {
  @Is('string', 'What went wrong.') message!: string;
  @Time('When it did.') at!: string;
}

@ApiSchema({ name: 'Persistence' })
export class PersistenceView implements StoresReport {
  @Is('string', 'state, events or dual.', 'dual') mode!: string;
  @OneOf(['database', 'eventStore'], 'The store that the other one follows.')
  truth!: StoresReport['truth'];
  @Is('boolean', 'Whether every store that the mode needs is available.') ready!: boolean;
  @One(StoreView, 'Where the rows are.') database!: StoreView;
  @One(StoreView, 'Null where no events are kept.', true) eventStore!: StoreView | null;
  @One(BacklogView, 'Null while the database is down.', true) backlog!: BacklogView | null;
  @MaybeText('The mode of a switch that has begun and not finished.') switchingTo!: string | null;
  @One(SwitchProgressView, 'Null without a switch.', true)
  switchProgress!: SwitchProgressView | null;
  @Many(UnfinishedErasureView, 'Null while the database is down.', true)
  unfinishedErasures!: readonly UnfinishedErasureView[] | null;
  @Many(WebhookView, 'Null while the database is down.', true)
  webhooks!: readonly WebhookView[] | null;
  @One(LastErrorView, "Of this instance's background work and probes.", true)
  lastError!: LastErrorView | null;
}
