import {
  closure,
  extendsMappedType,
  isModel,
  lineageOf,
  nullable,
  type Class,
  type TypeLike,
} from '../../../core/internal.js';
import { graphqlDeclarations, type GraphqlMember } from '../../internals/graphql.js';
import type { Route } from '../../routes/routes.js';

/** The type of a GraphQL argument or field: the one inside any lists, and how many lists there are. */
export interface GraphqlType {
  readonly named: unknown;
  readonly lists: number;
}

/** The GraphQL type of a resolver's argument. Undefined where the schema is written by hand. */
export function graphqlTypeOf({ owner, method }: Route, index: number): GraphqlType | undefined {
  const lineage = lineageOf(owner);
  const member = graphqlDeclarations('resolvers')
    .findLast(({ target, methodName }) => methodName === method && lineage.includes(target))
    ?.methodArgs?.find((each) => each.index === index);
  const { isArray, arrayDepth = 1 } = member?.options ?? {};
  return member && { named: member.typeFn(), lists: isArray ? arrayDepth : 0 };
}

/** The same type in our terms, if it is a model or a list of one. GraphQL has already decided where null may stand. */
export function modelTypeOf({ named, lists }: GraphqlType): TypeLike | undefined {
  if (!isModel(named)) return undefined;
  return lists === 0 ? named : [nullable(modelTypeOf({ named, lists: lists - 1 }) ?? named)];
}

/** The GraphQL fields of a class, those that it inherits included. */
export function graphqlMembersOf(type: Class, kind: 'inputs' | 'outputs'): GraphqlMember[] {
  const lineage = lineageOf(type);
  return graphqlDeclarations(kind).flatMap(({ target, properties = [] }) =>
    lineage.includes(target) ? properties : [],
  );
}

/** The first model that an input type is or holds. */
export function modelWithin(type: unknown): Class | undefined {
  const fieldsOf = (each: unknown): GraphqlMember[] =>
    typeof each === 'function' && !isModel(each) ? graphqlMembersOf(each, 'inputs') : [];
  return closure([type], (each) => fieldsOf(each).map((member) => member.typeFn())).find(isModel);
}

/** The model that an input type was most likely made from with `PartialType` or its kin: the only class that has all its inherited fields. */
export function modelBehind(type: unknown): Class | undefined {
  const mapped = typeof type === 'function' ? lineageOf(type).findLast(extendsMappedType) : undefined;
  const namesIn = (each: Class, kind: 'inputs' | 'outputs'): string[] =>
    graphqlMembersOf(each, kind).map(({ name }) => name);
  const names = mapped ? namesIn(mapped, 'inputs') : [];
  if (names.length === 0) return undefined;
  for (const kind of ['inputs', 'outputs'] as const) {
    const sources = graphqlDeclarations(kind)
      .map(({ target }) => target)
      .filter(
        (each) => !extendsMappedType(each) && names.every((name) => namesIn(each, kind).includes(name)),
      );
    if (sources.length > 0) return sources.every(isModel) ? sources[0] : undefined;
  }
  return undefined;
}
