import type { ArgumentMetadata } from '@nestjs/common';
import type { Call } from '../core/mapper/call.js';
import { processWide } from '../core/values/cache.js';
import { lineageOf } from '../core/values/lineage.js';
import type { Class } from '../core/values/shapes.js';
import type { StrictJsonPipeOptions, ViewChoice } from './options.js';
import { declaredReading, reflectedReading, type Declared, type Reading } from './requests/reading.js';

/** What `@Returns` said. */
export interface Returned {
  readonly type: unknown;
  readonly view: ViewChoice | undefined;
}

/** A handler of a request or a message. */
export interface Route {
  readonly owner: Class;
  readonly method: string;
  readonly handler: object;
  readonly isHttp: boolean;
}

/** An argument as Nest records it. */
interface ArgumentRecord {
  readonly index: number;
  readonly data?: unknown;
  readonly schema?: unknown;
}

// Nest's own metadata keys and parameter kinds, which are the same in versions 11 and 12.
const ARGUMENTS = '__routeArguments__';
const PLACES: Readonly<Record<string, ArgumentMetadata['type']>> = { 3: 'body', 4: 'query', 5: 'param' };
const RESPONSE_KINDS = ['1', '2'];

export const RETURNS = 'strict-mapper:returns';

/** The data of our parameter decorators. */
export const declarations: WeakSet<object> = processWide('nest.declarations.1', () => new WeakSet());

export function routesOf(owner: Class): Route[] {
  const routes = new Map<string, Route | undefined>();
  for (const { prototype } of lineageOf(owner)) {
    for (const [method, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype ?? {}))) {
      const handler: unknown = value;
      if (typeof handler !== 'function' || method === 'constructor' || routes.has(method)) continue;
      const isHttp = Reflect.hasMetadata('method', handler);
      const isRoute =
        isHttp ||
        Reflect.hasMetadata('microservices:pattern', handler) ||
        Reflect.hasMetadata('websockets:message_mapping', handler);
      routes.set(method, isRoute ? { owner, method, handler, isHttp } : undefined);
    }
  }
  return [...routes.values()].filter((route) => route !== undefined);
}

function argumentsOf({ owner, method }: Route): (ArgumentRecord & { readonly kind: string })[] {
  const records = (Reflect.getMetadata(ARGUMENTS, owner, method) ?? {}) as Record<string, ArgumentRecord>;
  return Object.entries(records)
    .map(([key, record]) => ({ ...record, kind: key.split(':')[0] ?? '' }))
    .sort((a, b) => a.index - b.index);
}

/** For each argument, a function that gives its reading or throws what is wrong with it. */
export function readersOf(
  route: Route,
  call: Call,
  options: StrictJsonPipeOptions,
): (() => Reading | undefined)[] {
  const types = (Reflect.getMetadata('design:paramtypes', route.owner.prototype as object, route.method) ??
    []) as ArgumentMetadata['metatype'][];
  return argumentsOf(route).map(({ kind, index, data, schema }) => () => {
    const metatype = types[index];
    if (declarations.has(data as object)) return declaredReading(data as Declared, metatype, call, options);
    return reflectedReading(
      { type: PLACES[kind] ?? 'custom', metatype, data, schema } as ArgumentMetadata,
      call,
      options,
    );
  });
}

/** The readings of the arguments that have no fault. Faults are for the start-up report and the pipe to raise. */
export function soundReadingsOf(route: Route, call: Call, options: StrictJsonPipeOptions): Reading[] {
  return readersOf(route, call, options).flatMap((read) => {
    try {
      return read() ?? [];
    } catch {
      return [];
    }
  });
}

export function returnedBy(handler: object): Returned | undefined {
  return Reflect.getMetadata(RETURNS, handler) as Returned | undefined;
}

/** Whether what the handler returns is not sent as a body: it redirects, renders, or writes the response itself. */
export function sendsNoValue(route: Route): boolean {
  const { owner, method, handler, isHttp } = route;
  if (!isHttp) return false;
  const takesResponse = argumentsOf(route).some(({ kind }) => RESPONSE_KINDS.includes(kind));
  const writesItself = takesResponse && !Reflect.getMetadata('__responsePassthrough__', owner, method);
  return (
    writesItself ||
    Reflect.hasMetadata('__redirect__', handler) ||
    Reflect.hasMetadata('__renderTemplate__', handler)
  );
}

export function statusOf({ handler }: Route): number {
  const isPost = Reflect.getMetadata('method', handler) === 1;
  return (Reflect.getMetadata('__httpCode__', handler) as number | undefined) ?? (isPost ? 201 : 200);
}

export function isEventStream({ handler }: Route): boolean {
  return Reflect.hasMetadata('__sse__', handler);
}
