import { type DynamicModule, Module } from '@nestjs/common';
import type { ApiKey } from '../../../application/access';
import { Keyring } from '../../http/keyring';
import { Sessions } from './sessions';
import { SignInController } from './sign-in.controller';

export interface AccessSettings {
  readonly apiKeys: readonly ApiKey[];
}

/** Who is calling: by a key, or by the console's session. */
@Module({ controllers: [SignInController], providers: [Sessions] })
export class AccessModule {
  static forRoot(settings: AccessSettings): DynamicModule {
    return {
      module: AccessModule,
      providers: [{ provide: Keyring, useValue: new Keyring(settings.apiKeys) }],
    };
  }
}
