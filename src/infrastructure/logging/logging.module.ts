import { type DynamicModule, Module } from '@nestjs/common';
import type { Logger } from 'pino';
import { FaultLog } from './fault-log';
import { progressFor } from './progress';

export const LOG = Symbol('Log');
export const PROGRESS = Symbol('Progress');

@Module({})
export class LoggingModule {
  static forRoot(log: Logger): DynamicModule {
    return {
      module: LoggingModule,
      global: true,
      providers: [
        { provide: LOG, useValue: log },
        { provide: PROGRESS, useValue: progressFor(log) },
        { provide: FaultLog, useValue: new FaultLog(log) },
      ],
      exports: [LOG, PROGRESS, FaultLog],
    };
  }
}
