import { Module } from '@nestjs/common';
import { InstancesModule } from '../instances/instances.module';
import { ActiveSetup } from './active-setup';
import { Follower } from './follower';
import { Startup } from './startup';
import { SwitchRunner } from './switch-runner';

@Module({
  imports: [InstancesModule],
  providers: [ActiveSetup, Follower, Startup, SwitchRunner],
  exports: [ActiveSetup, Follower, Startup, InstancesModule],
})
export class SwitchingModule {}
