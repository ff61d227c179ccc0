import { Readable } from 'node:stream';
import { lineageOf, tagOf, type Class } from '../../core/internal.js';
import type { ReturnsOptions } from '../config/options.js';
import {
  argumentRecords,
  listUnder,
  NEST,
  transportOf,
  verbOf,
  type Transport,
} from '../internals/metadata.js';

/** What one `@Returns` said. */
export interface Returned extends ReturnsOptions {
  readonly type: unknown;
  /** Swagger's responses from the decorators below it. The CLI plugin puts its own there. */
  readonly below: unknown;
}

/** A handler of a request or a message. */
export interface Route {
  /** As in `UsersController.create`. */
  readonly name: string;
  readonly owner: Class;
  /** The prototype that defines the method, which may be an ancestor's. */
  readonly home: object;
  readonly method: string;
  readonly handler: object;
  /** Undefined for a handler that another package calls through Nest. */
  readonly transport: Transport | undefined;
}

/** The metadata key for a method's list of `@Returns`, kept both on its prototype and on the handler itself. */
export const RETURNS = 'strict-mapper:returns';
/** The metadata key that `@Unchecked()` sets on a class or a method. */
export const UNCHECKED = 'strict-mapper:unchecked';

function methodsOf(owner: Class): Route[] {
  const routes = new Map<string, Route>();
  for (const { prototype } of lineageOf(owner)) {
    const home = (prototype ?? {}) as object;
    for (const [method, { value }] of Object.entries(Object.getOwnPropertyDescriptors(home))) {
      const handler: unknown = value;
      if (typeof handler !== 'function' || method === 'constructor' || routes.has(method)) continue;
      const name = `${owner.name}.${method}`;
      routes.set(method, { name, owner, home, method, handler, transport: transportOf(handler) });
    }
  }
  return [...routes.values()];
}

/** The methods of a class, inherited ones too, that have the decorator of a known transport. */
export function routesOf(owner: Class): Route[] {
  return methodsOf(owner).filter(({ transport }) => transport !== undefined);
}

/** The route that Nest is calling. A method that the instance has bound to itself is known by its name. */
export function routeOf(owner: Class, handler: { readonly name: string }): Route {
  const methods = methodsOf(owner);
  const method = handler.name.replace(/^bound /, '');
  const found =
    methods.find((each) => each.handler === handler) ?? methods.find((each) => each.method === method);
  return found ?? { name: `${owner.name}.${method}`, owner, home: {}, method, handler, transport: undefined };
}

/** The route's `@Returns`, its usual answer first: the one with no status, or else with the lowest. */
export function returnsOf({ home, method, handler }: Pick<Route, 'home' | 'method' | 'handler'>): Returned[] {
  const all = (Reflect.getOwnMetadata(RETURNS, home, method) ?? listUnder(RETURNS, handler)) as Returned[];
  return all.toSorted((a, b) => (a.status ?? 0) - (b.status ?? 0));
}

/** The class of the result, if the method has a return type and it is no promise. */
export function resultTypeOf({ home, method }: Route): Class | undefined {
  const type: unknown = Reflect.getMetadata('design:returntype', home, method);
  return typeof type === 'function' ? type : undefined;
}

/** The decorator because of which the handler's result is not sent as a body, if there is one. */
export function bypassOf({ owner, method, handler, transport }: Route): string | undefined {
  if (transport !== 'http') return undefined;
  if (Reflect.hasMetadata(NEST.redirect, handler)) return '@Redirect';
  if (Reflect.hasMetadata(NEST.template, handler)) return '@Render';
  const takesResponse = argumentRecords(owner, method, true).some(({ source }) => source === 'response');
  return takesResponse && !Reflect.getMetadata(NEST.passthrough, owner, method) ? '@Res()' : undefined;
}

/** The status of a success by the decorators: that of `@HttpCode`, or else 201 for POST and 200 for the rest. */
export function statusOf({ handler }: Route): number {
  const given = Reflect.getMetadata(NEST.status, handler) as number | undefined;
  return given ?? (verbOf(handler) === 'POST' ? 201 : 200);
}

/** Whether the handler is known to give a stream, whose items Nest sends as lines. */
export function isLineStream(route: Route): boolean {
  const isStream = [Readable, ReadableStream].some((type) => type === resultTypeOf(route));
  return isStream || tagOf(route.handler) === 'AsyncGeneratorFunction';
}

/** The names of the parameters in these paths, and in those of the route and its controller. */
export function parameterNames({ owner, handler }: Route, prefixes: readonly unknown[] = []): string[] {
  const own = [owner, handler].map((each): unknown => Reflect.getMetadata(NEST.path, each));
  const path = [...prefixes, ...own].join('/');
  // A wildcard with no name is `path` on Express, and `*` on Fastify.
  return [...path.matchAll(/[:*](?:"([^"]+)"|([\p{ID_Continue}$]+))?/gu)].flatMap(
    ([, quoted, name]) => quoted ?? name ?? ['path', '*'],
  );
}
