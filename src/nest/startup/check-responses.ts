import { modelOf } from '../../core/models/object-node.js';
import { modelClasses } from '../../core/resolve/model-classes.js';
import { reachable } from '../../core/types/node.js';
import { hasBridge } from '../bridge-link.js';
import { enhancerClass, isKind, isOwn } from '../enhancers.js';
import { globalsOf, listUnder, NEST, sharesAnswers, takesUploads, verbOf } from '../internals.js';
import { soundNodeOf } from '../known-models.js';
import { bypassOf, resultTypeOf, RETURNS, returnsOf, sendsValue, statusOf, type Route } from '../routes.js';
import { onlyHandsOn } from './hands-on.js';
import type { Inspection, MountedRoute } from './inspection.js';

const NO_RETURNS =
  'has no @Returns, so a plain object would be sent unfiltered. Add one, or @HttpCode(204) if it returns nothing.';

/** The interceptors of a route, the outermost first. */
export function interceptorsOf({ owner, handler }: Route, { app }: Inspection): unknown[] {
  const bound = [owner, handler].flatMap((each) => listUnder(NEST.interceptors, each));
  return [...globalsOf(app.config, 'Interceptors'), ...bound];
}

/** The interceptors that get the handler's result before its models have been written. */
export function seeingInstances(route: Route, inspection: Inspection): unknown[] {
  if (inspection.options.sealed || returnsOf(route).length > 0) return [];
  const all = interceptorsOf(route, inspection);
  const writer = all.findLastIndex((each) => isKind(each, 'StrictJsonInterceptor'));
  return all.slice(writer + 1).filter((each) => !isOwn(each));
}

/** Whether the route may answer with an object. */
export function mayAnswerWithObjects(route: Route): boolean {
  const singles: unknown[] = [String, Number, Boolean, Buffer];
  return route.transport !== 'graphql' && sendsValue(route) && !singles.includes(resultTypeOf(route));
}

function isHarmless(interceptor: unknown): boolean {
  if (isKind(interceptor, 'ClassSerializerInterceptor')) return hasBridge();
  return takesUploads(enhancerClass(interceptor)) || onlyHandsOn(interceptor);
}

const isCache = (interceptor: unknown): boolean => isKind(interceptor, 'CacheInterceptor');

function nameOf(interceptor: unknown): string {
  const type = enhancerClass(interceptor);
  return type === Object ? 'an interceptor' : type.name;
}

function mayShowViews(route: Route, { call }: Inspection): boolean {
  const declared = returnsOf(route).map(({ type }) => type);
  return (declared.length > 0 ? declared : modelClasses())
    .flatMap((type) => soundNodeOf(type, call) ?? [])
    .flatMap(reachable)
    .some((node) => node.name === 'Unknown' || modelOf(node)?.fields.some(({ views }) => views.length > 0));
}

function checkInterceptors(route: Route, inspection: Inspection): void {
  const { options, report } = inspection;
  const { handler, name } = route;
  const mayCache = verbOf(handler) === 'GET' || Reflect.hasMetadata(NEST.cacheKey, handler);
  const isActive = (interceptor: unknown): boolean => mayCache || !isCache(interceptor);
  const exposed = seeingInstances(route, inspection).filter(isActive);
  for (const interceptor of exposed) {
    if (isHarmless(interceptor)) continue;
    report.commonRisk(
      name,
      `${nameOf(interceptor)} gets the result before it is written, and a copy of a model hides nothing. Set sealed: true, or add @Returns.`,
    );
  }
  const views = returnsOf(route).map(({ view }) => view ?? options.view);
  const isPicked = (views.length > 0 ? views : [options.view]).some((view) => typeof view === 'function');
  // A cache that holds instances is read before the view is picked.
  const caches = interceptorsOf(route, inspection).filter(
    (each) => isCache(each) && mayCache && !exposed.includes(each),
  );
  if (
    isPicked &&
    mayShowViews(route, inspection) &&
    caches.some((cache) => sharesAnswers(enhancerClass(cache), handler))
  ) {
    report.risk(
      name,
      'its view is picked for each request, but its cache gives one answer to everyone. Give it a fixed view, or a cache whose trackBy takes in the user, the role or the view.',
    );
  }
}

function checkReturns(route: MountedRoute, { call, report }: Inspection): void {
  const returns = returnsOf(route);
  for (const { type } of returns) report.attempt(route.name, () => call.entry(type));
  if (returns.length === 0 && Reflect.hasMetadata(RETURNS, route.home, route.method))
    report.risk(route.name, 'overrides a method that has @Returns, which is not inherited. Repeat it here.');
  const usual = returns[0]?.status;
  if (
    usual !== undefined &&
    route.transport === 'http' &&
    !returns.some(({ status }) => status === statusOf(route))
  )
    report.fault(route.name, `@Returns has the status ${String(usual)}, and @HttpCode another. Remove one.`);
  const bypass = bypassOf(route);
  if (returns.length > 0 && bypass !== undefined) {
    const fix =
      bypass === '@Res()' ? 'Return the value, with @Res({ passthrough: true }).' : 'Remove @Returns.';
    report.risk(
      route.name,
      `@Returns cannot apply beside ${bypass}, since the result is not sent as the body. ${fix}`,
    );
  }
  // Nest calls the instance's own function, and finds no interceptors on it.
  const called: unknown = Reflect.get(Object(route.instance()), route.method) ?? route.handler;
  if (
    returns.length > 0 &&
    route.transport === 'http' &&
    !Reflect.hasMetadata(NEST.interceptors, called as object)
  )
    report.risk(
      route.name,
      '@Returns cannot apply, since the instance has replaced the method. Do not bind or reassign it.',
    );
}

/** Reports the ways in which a route's result could be sent unwritten. */
export function checkResponses(route: MountedRoute, inspection: Inspection): void {
  const { options, report } = inspection;
  checkReturns(route, inspection);
  if (mayAnswerWithObjects(route)) checkInterceptors(route, inspection);
  if (
    options.requireReturns &&
    route.transport === 'http' &&
    returnsOf(route).length === 0 &&
    sendsValue(route)
  )
    report.fault(route.name, NO_RETURNS);
}
