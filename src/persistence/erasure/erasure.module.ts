import { Module } from '@nestjs/common';
import { SwitchingModule } from '../switching/switching.module';
import { ErasureUpkeep } from './erasure-upkeep';
import { Scrubber } from './scrubber';

@Module({ imports: [SwitchingModule], providers: [Scrubber], exports: [Scrubber] })
export class ErasureModule {}

/** Not global, so that Nest starts it once the stores are ready to serve. */
@Module({ imports: [ErasureModule], providers: [ErasureUpkeep] })
export class ErasureUpkeepModule {}
