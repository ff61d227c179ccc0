import { ClassSerializerInterceptor, StreamableFile } from '@nestjs/common';
import { lineageOf, link as bridgeLink } from '../../core/internal.js';
import { mayHaveViews } from '../caching/personal-fields.js';
import { hasOneKey, isCache, takesUploads } from '../internals/built-ins.js';
import { NEST, verbOf } from '../internals/metadata.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import { enhancerClass, isKind, isOwn, roleOf } from '../routes/enhancers.js';
import { resultTypeOf, RETURNS, statusOf } from '../routes/routes.js';
import type { Inspection, MountedRoute } from './inspection.js';
import { looksPassThrough } from './pass-through.js';

const NO_RETURNS =
  'has no @Returns, so a plain object would be sent unfiltered. Add one, or @HttpCode(204) if it returns nothing.';

const UNFILLED =
  '@Returns names a generic model without its type arguments, so plain rows in it would be sent unfiltered. Write t.generic(Page, Item).';

const SHARED_CACHE =
  'its view is picked for each request, but its cache has one key for everyone. Give it a fixed view, or a cache whose trackBy takes in the user, the role or the view.';

const REPLACED =
  '@Returns cannot apply, since the instance has replaced the method. Do not bind or reassign it.';

const NOT_INHERITED = 'overrides a method that has @Returns, which is not inherited. Repeat it here.';

/** The interceptors that get the handler's result before its models have been written. */
export function seeingInstances(route: RoutePlan, inspection: Inspection): unknown[] {
  if (inspection.options.sealed || route.returns.length > 0) return [];
  const all = route.interceptors();
  const writer = all.findLastIndex((each) => roleOf(each) === 'StrictJsonInterceptor');
  return all.slice(writer + 1).filter((each) => !isOwn(each));
}

/** Whether the route may send a value, as far as its decorators and its return type tell. */
function sendsValue(route: RoutePlan): boolean {
  const isEmpty = route.transport === 'http' && statusOf(route) === 204;
  return !isEmpty && route.bypass === undefined && resultTypeOf(route) !== StreamableFile;
}

/** Whether the route may answer with an object. */
export function mayAnswerWithObjects(route: RoutePlan): boolean {
  const singles: unknown[] = [String, Number, Boolean, Buffer];
  return route.transport !== 'graphql' && sendsValue(route) && !singles.includes(resultTypeOf(route));
}

/** Whether an interceptor is known to hide what models hide, or to leave this route alone. */
function isHarmless(interceptor: unknown, route: RoutePlan): boolean {
  if (isKind(interceptor, ClassSerializerInterceptor)) return bridgeLink.isInstalled;
  // A subclass may cache other methods too.
  const type = enhancerClass(interceptor);
  return isCache(type) && lineageOf(type).length === 1 && !mayCache(route);
}

/** A route with no `@Returns` may send any model. */
function mayShowViews({ returns, written }: RoutePlan): boolean {
  return returns.length === 0 || written.some(mayHaveViews);
}

/** `CacheInterceptor` leaves all but GET alone, unless the route has a key. */
function mayCache({ handler }: RoutePlan): boolean {
  return verbOf(handler) === 'GET' || Reflect.hasMetadata(NEST.cacheKey, handler);
}

function checkEarlyInterceptors(route: RoutePlan, inspection: Inspection): void {
  for (const interceptor of seeingInstances(route, inspection)) {
    if (isHarmless(interceptor, route)) continue;
    const type = enhancerClass(interceptor);
    const risk = `${type === Object ? 'an interceptor' : type.name} gets the result before it is written, and a copy of a model hides nothing. Set sealed: true, or add @Returns.`;
    // These two go by source text, so the warning is only put off, until a result comes back changed.
    if (takesUploads(type) || looksPassThrough(interceptor))
      inspection.app.presumedHarmless.set(route.name, risk);
    else inspection.report.commonRisk(route.name, risk);
  }
}

function picksViewPerRequest(route: RoutePlan, { options }: Inspection): boolean {
  const views = route.returns.map(({ view }) => view ?? options.view);
  return (views.length > 0 ? views : [options.view]).some((view) => typeof view === 'function');
}

function checkSharedCaches(route: RoutePlan, inspection: Inspection): void {
  if (!mayCache(route) || !picksViewPerRequest(route, inspection) || !mayShowViews(route)) return;
  // A cache that holds instances does no harm here, as the view is picked after it has answered.
  const early = seeingInstances(route, inspection);
  const caches = route.interceptors().filter((each) => isCache(enhancerClass(each)) && !early.includes(each));
  if (caches.some((cache) => hasOneKey(enhancerClass(cache), route.handler)))
    inspection.report.risk(route.name, SHARED_CACHE);
}

/** Reports what keeps a route's `@Returns` from applying. */
function checkReturns(route: MountedRoute, { call, report }: Inspection): void {
  const { name, returns, bypass } = route;
  for (const { type, representation } of returns)
    if (report.attempt(name, () => call.with({ representation }).entry(type).unreadable) !== undefined)
      report.risk(name, UNFILLED);
  if (route.transport !== 'http') return;
  const usual = returns[0]?.status;
  if (usual !== undefined && !returns.some(({ status }) => status === statusOf(route)))
    report.fault(name, `@Returns has the status ${String(usual)}, and @HttpCode another. Remove one.`);
  const fix =
    bypass === '@Res()' ? 'Return the value, with @Res({ passthrough: true }).' : 'Remove @Returns.';
  if (bypass !== undefined)
    report.risk(
      name,
      `@Returns cannot apply beside ${bypass}, since the result is not sent as the body. ${fix}`,
    );
  // Nest looks for interceptors on the function that the instance has, and a bound copy has none.
  const called: unknown = Reflect.get(Object(route.instance), route.method) ?? route.handler;
  if (!Reflect.hasMetadata(NEST.interceptors, called as object)) report.risk(name, REPLACED);
}

/** Reports the ways in which a route's result could be sent unwritten. */
export function checkResponses(route: MountedRoute, inspection: Inspection): void {
  const { options, report } = inspection;
  if (route.returns.length > 0) checkReturns(route, inspection);
  else if (Reflect.hasMetadata(RETURNS, route.home, route.method)) report.risk(route.name, NOT_INHERITED);
  if (mayAnswerWithObjects(route)) {
    checkEarlyInterceptors(route, inspection);
    checkSharedCaches(route, inspection);
  }
  if (options.requireReturns && route.transport === 'http' && route.returns.length === 0 && sendsValue(route))
    report.fault(route.name, NO_RETURNS);
}
