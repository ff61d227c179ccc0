import { isList, isObject, type Class } from '../../../core/internal.js';
import { NEST } from '../../internals/metadata.js';
import type { RoutePlan } from '../../requests/plan/route-plan.js';

/** The groups of a route's `@SerializeOptions`. They are the views in which `ClassSerializerInterceptor` writes its answer. */
export function groupsOf({ handler, owner }: RoutePlan): readonly string[] | undefined {
  const options: unknown =
    Reflect.getMetadata(NEST.serializer, handler) ?? Reflect.getMetadata(NEST.serializer, owner);
  return isObject(options) && isList(options.groups) ? options.groups.map(String) : undefined;
}

/** For each class in a response: the groups that all of its routes have. */
export function sharedGroups(
  routes: readonly RoutePlan[],
  classesOf: (route: RoutePlan) => Iterable<Class>,
): Map<Class, readonly string[]> {
  const shared = new Map<Class, readonly string[]>();
  for (const route of routes) {
    const groups = groupsOf(route) ?? [];
    for (const type of classesOf(route))
      shared.set(
        type,
        (shared.get(type) ?? groups).filter((group) => groups.includes(group)),
      );
  }
  return shared;
}
