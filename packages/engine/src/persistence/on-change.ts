import type { OnApplicationBootstrap } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { Aggregate, Change, EventOf } from '../kernel/aggregate-store';
import { type Subscriber, SubscriberDispatcher } from './delivery/subscriber-dispatcher';
import type { Instance } from './instances/instance';
import type { AggregateType } from './mapping/aggregate-type';
import type { Runtime } from './runtime';

interface Declared {
  readonly aggregate: AggregateType;
  readonly name: string;
  readonly types: readonly string[] | null;
  readonly method: string | symbol;
}

type Provider = Record<string | symbol, Subscriber['handle']> & Partial<OnApplicationBootstrap>;

const DECLARED = Symbol('subscribers');
const declaredOn = (target: object): Declared[] =>
  (Reflect.getMetadata(DECLARED, target) ?? []) as Declared[];

/**
 * Makes a method of a provider or a controller a subscriber. It is called with each save's events, at
 * least once, after their commit, and in order for each aggregate. Its queue is stored under `name`.
 */
export function OnChange<A extends Aggregate>(
  aggregate: AggregateType<A>,
  { name, types }: { name: string; types?: readonly NoInfer<EventOf<A>['type']>[] },
): <Handler extends (change: Change<A>) => unknown>(
  target: object,
  method: string | symbol,
  descriptor: TypedPropertyDescriptor<Handler>,
) => void {
  if (typeof name !== 'string' || !/^[\w.:-]{1,64}$/.test(name))
    throw new Error(`"${name}" cannot name a subscriber: use up to 64 letters, digits and _ . : -`);
  const unknown = types?.find((type) => !Object.hasOwn(aggregate.events, type));
  if (unknown !== undefined || types?.length === 0)
    throw new Error(
      `The types of the subscriber ${name} must be among ${Object.keys(aggregate.events).join(', ')}.`,
    );
  return (target, method) => {
    const declared = { aggregate, name, types: types ? [...types].sort() : null, method };
    Reflect.defineMetadata(DECLARED, [...declaredOn(target), declared], target);
  };
}

/** Records the application's subscribers. Each is served from the bootstrap of its own provider on. */
export async function startSubscribers(
  modules: ModulesContainer,
  { stores }: Runtime,
  instance: Instance,
): Promise<void> {
  const { subscriptions } = stores;
  const found = new Map<string, Declared & { provider: Provider }>();
  for (const wrapper of [...modules.values()].flatMap((one) => [
    ...one.providers.values(),
    ...one.controllers.values(),
  ])) {
    const provider = wrapper.instance as Provider | undefined;
    for (const declared of provider && typeof provider === 'object' && !wrapper.isAlias
      ? declaredOn(provider)
      : []) {
      const { name, aggregate, method } = declared;
      const twin = found.get(name);
      if (twin && (twin.provider.constructor !== provider!.constructor || twin.method !== method))
        throw new Error(`Two subscribers are named ${name}.`);
      if (!wrapper.isDependencyTreeStatic() || wrapper.isTransient)
        throw new Error(
          `The subscriber ${name} must be a singleton, and depend on nothing request-scoped.`,
        );
      if (!stores.aggregates.of(aggregate))
        throw new Error(
          `The subscriber ${name} needs ${aggregate.category} in some module's forFeature.`,
        );
      found.set(name, { ...declared, provider: provider! });
    }
  }
  if (found.size === 0) return;
  const wanted = Array.from(found.values(), (one) => ({
    ...one,
    aggregate: one.aggregate.category,
  }));
  await instance.untilReachable(() => subscriptions.record(wanted, instance.id));

  for (const { name, aggregate, provider, method } of found.values()) {
    const subscriber = { name, handle: (change: Change<Aggregate>) => provider[method]!(change) };
    const job = new SubscriberDispatcher(
      subscriber,
      stores.aggregates.of(aggregate),
      subscriptions,
      instance,
      stores.log,
    );
    // The engine's own hooks run first of all, when what the handler needs may not be ready. The
    // event bus of @nestjs/cqrs, for one, would have no handlers yet, and would drop the events.
    const own = provider.onApplicationBootstrap?.bind(provider);
    provider.onApplicationBootstrap = async () => {
      await own?.();
      instance.repeat(job);
    };
  }
}
