import { isVisible } from '../../core/models/model.js';
import { isModel } from '../../core/resolve/read-metadata.js';
import {
  graphqlDeclarations,
  graphqlHost,
  isFieldResolver,
  resolvedField,
  transportOf,
  unsupported,
} from '../internals.js';
import { fieldsOf } from '../known-models.js';
import { graphqlMembersOf } from '../requests/graphql-types.js';
import type { Inspection } from './inspection.js';

const HIDDEN =
  'is hidden by its model, but GraphQL reads the instance and would send it to anyone. Remove it from the object type, or guard it with a field middleware or a @ResolveField.';

interface SchemaHost {
  readonly schema: { getType(name: string): { getFields?(): object } | undefined };
}

/** A class may be declared and yet be in no schema of this app. */
function isServed(host: SchemaHost, type: string, field: string): boolean {
  try {
    return field in (host.schema.getType(type)?.getFields?.() ?? {});
  } catch {
    // A federation gateway has no schema yet, so nothing rules the field out.
    return true;
  }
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

/** Reports the fields that a model hides and its GraphQL object type shows. */
export function checkGraphql({ routes, call, report }: Inspection, providers: readonly unknown[]): void {
  const host = graphqlHost(providers);
  if (host === undefined) return;
  requireResolverMarks(providers);
  const resolved = routes
    .filter(({ handler }) => isFieldResolver(handler))
    .map(({ owner, handler, method }) => resolvedField(owner, handler, method));
  for (const { target: type, name = '' } of graphqlDeclarations('outputs')) {
    if (!isModel(type)) continue;

    const hidden = fieldsOf(type, call).filter((field) => !isVisible(field, []));
    for (const member of graphqlMembersOf(type, 'outputs')) {
      const isGuarded =
        Boolean(member.middleware?.length) || resolved.includes(`${name}.${member.schemaName}`);
      if (
        isServed(host as SchemaHost, name, member.schemaName) &&
        !isGuarded &&
        hidden.some(({ property }) => property === member.name)
      )
        report.risk(`${type.name}.${member.name}`, HIDDEN);
    }
  }
}
