import { Module } from '@nestjs/common';
import { StoreHealth } from '../../kernel';
import { ErasureModule } from '../erasure/erasure.module';
import { SwitchingModule } from '../switching/switching.module';
import { PersistenceHealth } from './health';

@Module({
  imports: [SwitchingModule, ErasureModule],
  providers: [{ provide: StoreHealth, useClass: PersistenceHealth }],
  exports: [StoreHealth],
})
export class HealthModule {}
