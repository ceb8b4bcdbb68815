import { type DynamicModule, Module } from '@nestjs/common';
import type { ProviderSettings } from '../application/ports/identity-provider';
import { Authenticator } from '../http/access/authenticator';
import { ProblemFilter } from '../http/problem-filter';
import { KeptForms } from './access/kept-forms';
import { ProviderSignInController } from './access/provider-sign-in.controller';
import { Sessions } from './access/sessions';
import { SignInWays } from './access/sign-in-page';
import { SignInController } from './access/sign-in.controller';
import { ActingController } from './acting/acting.controller';
import { ConsoleController } from './console.controller';
import { ConsoleErrorPage } from './error-page';
import { ListController } from './list/list.controller';
import { SalesController } from './sales/sales.controller';

/** What staff see. */
@Module({
  controllers: [
    ListController,
    ActingController,
    SalesController,
    ConsoleController,
    SignInController,
  ],
  providers: [Sessions, KeptForms, SignInWays, ConsoleErrorPage],
})
export class ConsoleModule {
  constructor(
    authenticator: Authenticator,
    sessions: Sessions,
    problems: ProblemFilter,
    errorPage: ConsoleErrorPage,
  ) {
    authenticator.useSessions(sessions);
    problems.usePage(errorPage);
  }

  static forRoot({ provider }: { readonly provider?: ProviderSettings }): DynamicModule {
    return {
      module: ConsoleModule,
      controllers: provider?.client ? [ProviderSignInController] : [],
    };
  }
}
