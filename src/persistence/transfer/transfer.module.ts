import { Module } from '@nestjs/common';
import { SwitchingModule } from '../switching/switching.module';
import { Exporter } from './exporter';
import { Importer } from './importer';

@Module({ imports: [SwitchingModule], providers: [Exporter, Importer] })
export class TransferModule {}
