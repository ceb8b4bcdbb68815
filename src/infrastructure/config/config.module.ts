import { type DynamicModule, Module } from '@nestjs/common';
import type { Settings } from './settings';

export const SETTINGS = Symbol('Settings');

/** Gives every module the settings, which have been read and checked before Nest starts. */
@Module({})
export class ConfigModule {
  static forRoot(settings: Settings): DynamicModule {
    return {
      module: ConfigModule,
      global: true,
      providers: [{ provide: SETTINGS, useValue: settings }],
      exports: [SETTINGS],
    };
  }
}
