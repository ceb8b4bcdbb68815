import { Module } from '@nestjs/common';
import { InstancesModule } from '../instances/instances.module';
import { ActiveSetup } from './active-setup';
import { Startup } from './startup';
import { SwitchRunner } from './switch-runner';

@Module({
  imports: [InstancesModule],
  providers: [ActiveSetup, Startup, SwitchRunner],
  exports: [ActiveSetup, Startup, InstancesModule],
})
export class SwitchingModule {}
