import { DefaultValuePipe, ValidationPipe, type ArgumentMetadata } from '@nestjs/common';
import { isObject, processWide } from '../../../core/internal.js';
import {
  argumentRecords,
  listUnder,
  NEST,
  PAYLOAD_INDEX,
  type Source,
  type Transport,
} from '../../internals/metadata.js';
import { isKind, isOwn, roleOf } from '../../routes/enhancers.js';
import { UNCHECKED, type Route } from '../../routes/routes.js';
import { graphqlTypeOf, type GraphqlType } from './graphql-types.js';
import type { Declared } from './reading.js';

/** One argument of a handler. */
export interface Argument {
  readonly transport: Transport | undefined;
  readonly source: Source;
  /** The one key of the body, query or the like that it takes. */
  readonly key: string | undefined;
  /** The type that the compiler emitted. */
  readonly metatype: unknown;
  /** False if it is known only from what Nest tells a pipe, and may have pipes of its own. */
  readonly isSeen: boolean;
  /** The pipes on the argument and on its method, without this library's. */
  readonly pipes: readonly unknown[];
  readonly controllerPipes: readonly unknown[];
  readonly schema?: object | undefined;
  /** What one of our parameter decorators said. */
  readonly declared?: Declared | undefined;
  /** The type that GraphQL's decorators give it. */
  readonly graphqlType?: GraphqlType | undefined;
  /** `@Unchecked()` is on its method, on its class or on an ancestor of that class. */
  readonly isMarkedUnchecked?: boolean;
  /** The handler has no parameter decorators, so Nest passes it the message, whether or not it takes one. */
  readonly implicit?: 'taken' | 'ignored';
  /** It was given a `StrictJsonPipe` or a schema, so it is meant to be checked. */
  readonly asksForCheck?: boolean;
  /** The module has put a check after its own pipes. */
  readonly hasLastCheck?: boolean;
}

/** The data of our parameter decorators. */
export const declarations: WeakSet<object> = processWide('nest.declarations.1', () => new WeakSet());

/** What a pipe is told of each source. Nest runs no pipe on the others. */
export const PIPED: Partial<Record<Source, ArgumentMetadata['type']>> = {
  ...{ body: 'body', raw: 'body', query: 'query', param: 'param' },
  ...{ cookie: 'custom', custom: 'custom', file: 'custom' },
};

/** Whether this entry of a list of pipes is a pipe of the app's or of another package. */
export const isForeignPipe = (pipe: unknown): boolean =>
  !isOwn(pipe) && (typeof pipe === 'function' || (isObject(pipe) && typeof pipe.transform === 'function'));

/** The handler's decorated arguments, in order. A message handler with no decorators gets one for its message. */
export function argumentsOf(route: Route): Argument[] {
  const { owner, home, method, handler, transport } = route;
  const types = Reflect.getMetadata('design:paramtypes', home, method) as unknown[] | undefined;
  const records = argumentRecords(owner, method, transport === 'http');
  const methodPipes = listUnder(NEST.pipes, handler).filter(isForeignPipe);
  const shared = {
    transport,
    isSeen: true,
    isMarkedUnchecked:
      Reflect.hasMetadata(UNCHECKED, owner) || Reflect.hasOwnMetadata(UNCHECKED, home, method),
    controllerPipes: listUnder(NEST.pipes, owner).filter(isForeignPipe),
  };
  const payload = transport && PAYLOAD_INDEX[transport];
  if (records.length === 0 && payload !== undefined) {
    const implicit = payload < (types ?? (handler as () => unknown)).length ? 'taken' : 'ignored';
    return [
      { ...shared, source: 'body', key: undefined, metatype: types?.[payload], pipes: methodPipes, implicit },
    ];
  }
  return records.map(({ source, index, data, schema, pipes = [] }) => ({
    ...shared,
    ...(source in PIPED
      ? { pipes: [...methodPipes, ...pipes.filter(isForeignPipe)] }
      : { pipes: [], controllerPipes: [] }),
    source,
    key: typeof data === 'string' ? data : undefined,
    metatype: types?.[index],
    schema,
    declared: declarations.has(data as object) ? (data as Declared) : undefined,
    graphqlType: transport === 'graphql' ? graphqlTypeOf(route, index) : undefined,
    // `@Cookies` takes no options, and keeps them among its pipes.
    asksForCheck:
      schema !== undefined ||
      pipes.some((pipe) => roleOf(pipe) === 'StrictJsonPipe' || (isObject(pipe) && 'schema' in pipe)),
    hasLastCheck: pipes.some((pipe) => roleOf(pipe) === 'last check'),
  }));
}

/** The arguments that Nest may be telling a pipe about. It does not tell such arguments apart, so the first, which has the fewest pipes, decides. */
export function argumentsLike(all: readonly Argument[], metadata: ArgumentMetadata): Argument[] {
  const { type, metatype, data, schema } = metadata as ArgumentMetadata & { schema?: object };
  const key = typeof data === 'string' ? data : undefined;
  return all
    .filter(
      (each) =>
        PIPED[each.source] === type &&
        each.metatype === metatype &&
        each.key === key &&
        each.schema === schema &&
        each.declared === undefined,
    )
    .sort((a, b) => a.pipes.length - b.pipes.length);
}

/** Whether the argument has a pipe that may make a right value of one that we cannot read. */
export function hasConverter({ pipes, controllerPipes }: Argument): boolean {
  // ValidationPipe would only guess: it makes false of "banana", and text of an object.
  return [...pipes, ...controllerPipes].some(
    (pipe) => !isKind(pipe, ValidationPipe) && !isKind(pipe, DefaultValuePipe),
  );
}
