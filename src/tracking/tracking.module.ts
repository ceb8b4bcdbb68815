import { type DynamicModule, Module } from '@nestjs/common';
import { ProblemFilter } from '../http/problem-filter';
import { DetailsGate, type DetailsSettings } from './details';
import { LOOK_UPS_A_MINUTE } from './look-up-limit.guard';
import { TRACKING_ERROR_PAGE } from './pages';
import { TrackingController } from './tracking.controller';

/** What a customer sees. */
@Module({ controllers: [TrackingController] })
export class TrackingModule {
  constructor(problems: ProblemFilter) {
    problems.usePage(TRACKING_ERROR_PAGE);
  }

  static forRoot(settings: DetailsSettings): DynamicModule {
    return {
      module: TrackingModule,
      providers: [
        { provide: DetailsGate, useValue: new DetailsGate(settings) },
        { provide: LOOK_UPS_A_MINUTE, useValue: settings.trackingRateLimit },
      ],
    };
  }
}
