import { isModel, isVisible, modelClasses, orUndefined, type Class } from '../../core/internal.js';
import { graphqlDeclarations, schemaHostsIn } from '../internals/graphql.js';
import { memberOf, unsupported } from '../internals/members.js';
import { isFieldResolver, resolvedField, transportOf } from '../internals/metadata.js';
import { fieldsOf } from '../models/known-models.js';
import { graphqlMembersOf } from '../requests/plan/graphql-types.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import { resultTypeOf } from '../routes/routes.js';
import type { Inspection } from './inspection.js';

const HIDDEN =
  'is hidden by its model, but GraphQL reads the instance and would send it to anyone. Remove it from the object type, or guard it with a field middleware or a @ResolveField.';

interface SchemaHost {
  readonly schema: { getType(name: string): { getFields?(): object } | undefined };
}

/** A class may be declared and yet be in no schema of this app. Where no schema is found, it counts as served. */
function isServed(hosts: readonly SchemaHost[], type: string, field: string): boolean {
  const serves = ({ schema }: SchemaHost): boolean => field in (schema.getType(type)?.getFields?.() ?? {});
  // A federation gateway has no schema yet, and throws, so nothing rules the field out.
  return hosts.length === 0 || (orUndefined(() => hosts.some(serves)) ?? true);
}

/** The resolvers that GraphQL knows of must be the ones that we recognise, those of queries and of fields alike. */
function requireResolverMarks(providers: readonly unknown[]): void {
  const provided = graphqlDeclarations('resolvers').filter(({ target }) =>
    providers.some((each) => each instanceof target),
  );
  for (const kind of [undefined, 'external']) {
    const handlers = provided
      .filter((each) => each.kind === kind)
      .map(({ target, methodName = '' }): unknown => Reflect.get(target.prototype as object, methodName));
    if (
      handlers.length > 0 &&
      !handlers.some((each) => typeof each === 'function' && transportOf(each) === 'graphql')
    )
      throw unsupported("the metadata of GraphQL's resolvers");
  }
}

/** The models that a resolver with no `@Returns` is declared to return as this object type. */
function modelsReturnedAs(type: Class, routes: readonly RoutePlan[]): Class[] {
  return graphqlDeclarations('resolvers')
    .flatMap(({ target, methodName, typeFn }) =>
      routes.filter(({ owner, method }) => owner === target && method === methodName && typeFn?.() === type),
    )
    .filter((route) => route.returns.length === 0)
    .map(resultTypeOf)
    .filter(isModel);
}

/**
 * The properties that an object type may not show. Behind a promise the class of a result is not known, so for a type
 * that is no model they include the write-only ones of each model that has all of the type's fields.
 */
function hiddenIn(type: Class, { routes, call }: Inspection): string[] {
  const names = graphqlMembersOf(type, 'outputs').map(({ name }) => name);
  const hidden = (isModel(type) ? [type] : modelsReturnedAs(type, routes))
    .flatMap((model) => fieldsOf(model, call))
    .filter(
      (field) => !isVisible(field, []) || field.hooks?.output !== undefined || field.hooks?.isOwnOmission,
    );
  const lookalikes = (isModel(type) || names.length < 2 ? [] : modelClasses())
    .map((model) => fieldsOf(model, call))
    .filter((fields) => names.every((name) => fields.some(({ property }) => property === name)))
    .filter((fields) => fields.some(({ isWritten }) => isWritten));
  return [...hidden, ...lookalikes.flat().filter(({ isSecret }) => isSecret)].map(({ property }) => property);
}

/** Reports the fields that a model hides and a GraphQL object type shows. */
export function checkGraphql(inspection: Inspection, providers: readonly unknown[]): void {
  const { app, routes, report } = inspection;
  if (!app.hasResolvers) return;
  memberOf(globalThis, 'GqlTypeMetadataStorage');
  const hosts = schemaHostsIn(providers) as SchemaHost[];
  requireResolverMarks(providers);
  const resolved = routes
    .filter(({ handler }) => isFieldResolver(handler))
    .map(({ owner, handler, method }) => resolvedField(owner, handler, method));
  for (const { target: type, name = '' } of graphqlDeclarations('outputs')) {
    const hidden = hiddenIn(type, inspection);
    for (const member of graphqlMembersOf(type, 'outputs')) {
      const hasOwnResolution =
        Boolean(member.middleware?.length) || resolved.includes(`${name}.${member.schemaName}`);
      if (isServed(hosts, name, member.schemaName) && !hasOwnResolution && hidden.includes(member.name))
        report.risk(`${type.name}.${member.name}`, HIDDEN);
    }
  }
}
