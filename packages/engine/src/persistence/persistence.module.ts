import {
  type ConfigurableModuleAsyncOptions,
  ConfigurableModuleBuilder,
  type DynamicModule,
  Inject,
  Module,
  type OnApplicationShutdown,
  type OnModuleInit,
  type Provider,
} from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ChangeFeed } from '../kernel/change-feed';
import { StoreHealth } from '../kernel/store-health';
import { PersistenceAdmin } from './admin/persistence-admin';
import type { PersistenceOptions } from './config/options';
import { Database } from './database/database';
import { Instance } from './instances/instance';
import type { AggregateType } from './mapping/aggregate-type';
import { startSubscribers } from './on-change';
import { RetryingStore } from './repositories/retrying-store';
import {
  type CurrentRepository,
  repositoryProvider,
  repositoryToken,
} from './repositories/repository.provider';
import { Runtime } from './runtime';
import { ServingInstance } from './serving-instance';
import { createStores } from './stores';

const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN: OPTIONS } =
  new ConfigurableModuleBuilder<PersistenceOptions>().build();

const fromRuntime = (
  provide: abstract new (...args: never[]) => object,
  make: (runtime: Runtime) => object,
): Provider => ({ provide, inject: [Runtime], useFactory: make });

const PROVIDERS: Provider[] = [
  {
    provide: Runtime,
    inject: [OPTIONS],
    useFactory: async (options: PersistenceOptions) =>
      new Runtime(await createStores(options, true)),
  },
  {
    provide: PersistenceAdmin,
    inject: [OPTIONS, Runtime],
    useFactory: (options: PersistenceOptions, { stores }: Runtime) =>
      new PersistenceAdmin(options, stores.aggregates),
  },
  fromRuntime(Instance, (runtime) => new ServingInstance(runtime)),
  fromRuntime(Database, ({ stores }) => stores.database),
  fromRuntime(StoreHealth, ({ health }) => health),
  fromRuntime(ChangeFeed, ({ feed }) => feed),
];

/** It is global, so Nest starts it before the host's modules, and stops it after them. */
@Module({ providers: PROVIDERS, exports: PROVIDERS })
class PersistenceCoreModule
  extends ConfigurableModuleClass
  implements OnModuleInit, OnApplicationShutdown
{
  constructor(
    @Inject(Instance) private readonly instance: ServingInstance,
    private readonly runtime: Runtime,
    private readonly modules: ModulesContainer,
  ) {
    super();
  }

  async onModuleInit(): Promise<void> {
    await this.instance.start();
    await startSubscribers(this.modules, this.runtime, this.instance).catch(
      async (error: unknown) => {
        await this.instance.stop();
        throw error;
      },
    );
  }

  /** The last hook, and the only one that comes after the requests in flight. */
  onApplicationShutdown(): Promise<void> {
    return this.instance.stop();
  }
}

@Module({})
export class PersistenceModule {
  /** Once, in the root module. The engine has connections of its own, and leaves the host's alone. */
  static forRoot(options: PersistenceOptions): DynamicModule {
    return PersistenceModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: ConfigurableModuleAsyncOptions<PersistenceOptions>): DynamicModule {
    const core = { ...PersistenceCoreModule.registerAsync(options), global: true };
    return { module: PersistenceModule, imports: [core] };
  }

  /** In a test, in place of `forRoot`. Its stores are empty, and are gone once the module is closed. */
  static forTesting(options: Partial<PersistenceOptions> = {}): DynamicModule {
    const folder = join(tmpdir(), `ordertrail-${randomUUID()}`);
    const root = PersistenceModule.forRoot({
      databaseUrl: `sqlite:${join(folder, 'test.db')}`,
      ...options,
    });
    // The engine's module is shut down last of all, so this has to stop it first.
    const useFactory = (instance: ServingInstance): OnApplicationShutdown => ({
      onApplicationShutdown: () =>
        instance.stop().then(() => rm(folder, { recursive: true, force: true })),
    });
    return { ...root, providers: [{ provide: folder, inject: [Instance], useFactory }] };
  }

  /** In each module that injects these aggregates' stores. */
  static forFeature(aggregates: readonly AggregateType[]): DynamicModule {
    const providers = aggregates.flatMap((type): Provider[] => [
      repositoryProvider(type),
      {
        provide: type.token,
        inject: [
          repositoryToken(type),
          { token: Runtime, optional: true },
          { token: Instance, optional: true },
        ],
        useFactory: (
          repository: CurrentRepository,
          runtime?: Runtime,
          instance?: ServingInstance,
        ) => {
          if (runtime) return new RetryingStore(type, repository, runtime, instance);
          throw new Error(
            `The store of ${type.category} needs PersistenceModule.forRoot, or in a test forTesting.`,
          );
        },
      },
    ]);
    return { module: PersistenceModule, providers, exports: providers };
  }
}

/** Injects the aggregate's `AggregateStore`. */
export const InjectAggregate = ({ token }: AggregateType): ReturnType<typeof Inject> =>
  Inject(token);
