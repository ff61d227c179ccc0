import { classOf, type Class } from '../../core/internal.js';
import { listFrom, memberOf } from './members.js';

/** What @nestjs/graphql knows of a field or an argument. */
export interface GraphqlMember {
  readonly index?: number;
  readonly name: string;
  readonly schemaName: string;
  readonly middleware?: readonly unknown[];
  readonly options: { readonly isArray?: boolean; readonly arrayDepth?: number };
  typeFn(): unknown;
}

/** What @nestjs/graphql knows of a class or a resolver's method. */
export interface GraphqlDeclaration {
  readonly target: Class;
  readonly name?: string;
  readonly methodName?: string;
  /** For a resolver: the type that it gives. */
  readonly typeFn?: () => unknown;
  /** `'external'` for a `@ResolveField`, and absent for a query, a mutation or a subscription. */
  readonly kind?: string;
  readonly properties?: readonly GraphqlMember[];
  readonly methodArgs?: readonly GraphqlMember[];
}

const GRAPHQL_LISTS = {
  resolvers: ['Queries', 'Mutations', 'Subscriptions'],
  inputs: ['InputTypes', 'Arguments'],
  outputs: ['ObjectTypes', 'Interfaces'],
};

/** The classes and resolvers of a code-first schema. They are complete once `GraphQLModule` has been initialised. */
export function graphqlDeclarations(kind: keyof typeof GRAPHQL_LISTS): GraphqlDeclaration[] {
  const storage: unknown = Reflect.get(globalThis, 'GqlTypeMetadataStorage');
  if (storage === undefined) return [];
  const lists = GRAPHQL_LISTS[kind].map((list) => listFrom(storage, `get${list}Metadata`));
  return [
    ...lists,
    kind === 'resolvers' ? memberOf(storage, 'fieldResolvers') : [],
  ].flat() as GraphqlDeclaration[];
}

/** The providers that may hold the schema, in an app that has `GraphQLModule`. Its package is optional, so they are found by name. */
export function schemaHostsIn(providers: readonly unknown[]): unknown[] {
  if (!('GqlTypeMetadataStorage' in globalThis)) return [];
  return providers.filter((each) => classOf(Object(each) as object)?.name === 'GraphQLSchemaHost');
}
