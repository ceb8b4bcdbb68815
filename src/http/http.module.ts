import { type DynamicModule, Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD } from '@nestjs/core';
import type { ApiKey } from '../application/access';
import { IdentityProvider } from '../application/ports/identity-provider';
import { AccessGuard } from './access/access.guard';
import { Authenticator } from './access/authenticator';
import { Keyring } from './access/keyring';
import { RequestMetrics } from './observe-requests';
import { Shop } from './pages/shop';
import { ProblemFilter } from './problem-filter';

interface HttpModuleSettings {
  readonly apiKeys: readonly ApiKey[];
  readonly corsOrigins: readonly string[];
  readonly shop: Shop;
}

/** What the web faces share. Its guard and its filter apply to every route. */
@Module({
  providers: [
    AccessGuard,
    { provide: APP_GUARD, useExisting: AccessGuard },
    ProblemFilter,
    { provide: APP_FILTER, useExisting: ProblemFilter },
    RequestMetrics,
  ],
  exports: [ProblemFilter, RequestMetrics],
})
export class HttpModule {
  static forRoot({ apiKeys, corsOrigins, shop }: HttpModuleSettings): DynamicModule {
    const providers = [
      { provide: Shop, useValue: shop },
      { provide: Keyring, useValue: new Keyring(apiKeys) },
      {
        provide: Authenticator,
        inject: [Keyring, IdentityProvider],
        useFactory: (keyring: Keyring, provider: IdentityProvider | null) =>
          new Authenticator(keyring, provider, corsOrigins),
      },
    ];
    return { module: HttpModule, global: true, providers, exports: providers };
  }
}
