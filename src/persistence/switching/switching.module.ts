import { Module } from '@nestjs/common';
import { InstancesModule } from '../instances/instances.module';
import { ActiveSetup } from './active-setup';
import { Follower } from './follower';
import { LiveSwitch } from './live-switch';
import { Startup } from './startup';
import { SwitchRunner } from './switch-runner';

@Module({
  imports: [InstancesModule],
  providers: [ActiveSetup, Follower, Startup, SwitchRunner, LiveSwitch],
  exports: [ActiveSetup, Follower, Startup, LiveSwitch, InstancesModule],
})
export class SwitchingModule {}
