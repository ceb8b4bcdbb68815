import { Module } from '@nestjs/common';
import { StoreHealth } from '../../application/ports/store-health';
import { SwitchingModule } from '../switching/switching.module';
import { PersistenceHealth } from './health';

@Module({
  imports: [SwitchingModule],
  providers: [{ provide: StoreHealth, useClass: PersistenceHealth }],
  exports: [StoreHealth],
})
export class HealthModule {}
