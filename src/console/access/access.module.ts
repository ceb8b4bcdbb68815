import { type DynamicModule, Module } from '@nestjs/common';
import type { ApiKey } from '../../application/access';
import type { ProviderSettings } from '../../application/ports/identity-provider';
import { Keyring } from '../../http/access/keyring';
import { KeptForms } from './kept-forms';
import { ProviderSignInController } from './provider-sign-in.controller';
import { RecheckGate } from './recheck-gate';
import { Sessions } from './sessions';
import { SignInController } from './sign-in.controller';

export interface AccessSettings {
  readonly apiKeys: readonly ApiKey[];
  readonly provider: ProviderSettings | undefined;
}

/** Who is calling: by a key, by a token, or by the console's session. */
@Module({
  controllers: [SignInController],
  providers: [Sessions, KeptForms, RecheckGate],
  exports: [KeptForms],
})
export class AccessModule {
  static forRoot(settings: AccessSettings): DynamicModule {
    return {
      module: AccessModule,
      controllers: settings.provider?.client ? [ProviderSignInController] : [],
      providers: [{ provide: Keyring, useValue: new Keyring(settings.apiKeys) }],
    };
  }
}
