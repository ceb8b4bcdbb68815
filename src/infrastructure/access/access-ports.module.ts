import { type DynamicModule, Module } from '@nestjs/common';
import { Database } from 'ordertrail/persistence';
import type { Logger } from 'pino';
import { IdentityProvider } from '../../application/ports/identity-provider';
import { SealedForms, SignOuts } from '../../application/ports/session-ports';
import type { Settings } from '../config/settings';
import { SqlSealedForms } from './sql-sealed-forms';
import { SqlSignOuts } from './sql-sign-outs';

@Module({})
export class AccessPortsModule {
  static forRoot({ provider }: Settings, log: Logger): DynamicModule {
    const ports = [
      {
        provide: SignOuts,
        inject: [Database],
        useFactory: (database: Database) => new SqlSignOuts(database),
      },
      {
        provide: SealedForms,
        inject: [Database],
        useFactory: (database: Database) => new SqlSealedForms(database),
      },
      {
        provide: IdentityProvider,
        // Its libraries are loaded only where they are needed.
        useFactory: async () =>
          provider
            ? new (await import('./openid-provider.js')).OpenIdProvider(provider, log)
            : null,
      },
    ];
    return { module: AccessPortsModule, global: true, providers: ports, exports: ports };
  }
}
