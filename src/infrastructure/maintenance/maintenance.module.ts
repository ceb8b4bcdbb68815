import { Module } from '@nestjs/common';
import { HealthModule } from '../health/health.module';
import { SwitchingModule } from '../switching/switching.module';
import { Maintenance } from './maintenance';
import { Status } from './status';

/** The services that the commands call. */
@Module({ imports: [SwitchingModule, HealthModule], providers: [Maintenance, Status] })
export class MaintenanceModule {}
