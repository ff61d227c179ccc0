import {
  cached,
  isModel,
  lateRulesOf,
  modelClasses,
  modelOf,
  reachable,
  rulesOf,
  type Call,
  type TypeNode,
} from '../../../core/internal.js';
import { apps } from '../../config/app.js';
import type { StrictJsonModuleOptions } from '../../config/options.js';
import { globalsOf } from '../../internals/built-ins.js';
import { listUnder, NEST } from '../../internals/metadata.js';
import { soundNodeOf } from '../../models/known-models.js';
import { isKind } from '../../routes/enhancers.js';
import { bypassOf, isEventStream, returnsOf, type Returned, type Route } from '../../routes/routes.js';
import { soundReadingsOf } from './argument-plan.js';
import { argumentsOf, type Argument } from './argument.js';

/** What is worth knowing about a route on every request. */
export interface RoutePlan {
  readonly route: Route;
  readonly arguments: readonly Argument[];
  readonly returns: readonly Returned[];
  readonly sendsNoValue: boolean;
  readonly isEventStream: boolean;
  /** It has a plain `@Body()`, which is read as a form when one is sent. */
  readonly takesBody: boolean;
  /** It, or its class, has a `StrictJsonPipe` of its own. */
  readonly hasStrictPipe: boolean;
  /** Whether a pipe, a check or a message needs to see the call. That slows every promise before Node 24, so it is avoided. */
  readonly needsVisit: boolean;
  /** Nest's serializer for Standard Schemas gets the result after it has been written. */
  readonly hasSerializer: boolean;
}

function hasOwnChecks(node: TypeNode): boolean {
  const model = modelOf(node);
  return [rulesOf(node), ...(model ? lateRulesOf(model) : [])].some((rules) => rules?.hasChecks);
}

function hasChecks(call: Call, type: unknown): boolean {
  const node = soundNodeOf(type, call);
  return node !== undefined && reachable(node).some(hasOwnChecks);
}

const anyChecks = new WeakMap<Call, boolean>();

/** Any handler may patch any model, and its checks must then see the request. */
function someModelHasChecks(call: Call): boolean {
  return cached(anyChecks, call, () => modelClasses().some((type) => hasChecks(call, type)));
}

/** Whether the pipe would treat the argument differently if it knew only its place, key and type. */
function isSpecial({ source, key, metatype, pipes, controllerPipes, isMarkedUnchecked }: Argument): boolean {
  if (source === 'raw' || source === 'cookie') return true;
  if (source === 'query' && key !== undefined && isModel(metatype)) return true;
  return source !== 'other' && (isMarkedUnchecked || pipes.length + controllerPipes.length > 0);
}

function needsVisit(
  route: Route,
  all: readonly Argument[],
  call: Call,
  options: StrictJsonModuleOptions,
): boolean {
  if (route.transport !== 'http' || options.messages !== undefined || all.some(isSpecial)) return true;
  const app = apps.get(options);
  // In an app with resolvers, a call with no visit is taken for that of a GraphQL field.
  if (app && (app.hasResolvers || someModelHasChecks(call))) return true;
  // Without the module, only the visit tells the pipe that a single value has no pipes of its own.
  if (!app && all.some(({ key }) => key !== undefined)) return true;
  return soundReadingsOf(route, call, options).some((reading) => hasChecks(reading.call, reading.type));
}

/** Works the facts out anew each time, so a caller on the path of a request should keep them. */
export function planOf(route: Route, call: Call, options: StrictJsonModuleOptions): RoutePlan {
  const app = apps.get(options);
  const all = argumentsOf(route);
  return {
    route,
    // Nest does not tell two arguments of one place, key and type apart, so the one with fewer pipes decides.
    arguments: all.toSorted((a, b) => a.pipes.length - b.pipes.length),
    returns: returnsOf(route),
    sendsNoValue: bypassOf(route) !== undefined,
    isEventStream: isEventStream(route),
    takesBody: route.transport === 'http' && all.some(({ source }) => source === 'body'),
    hasStrictPipe: [route.owner, route.handler].some((each) =>
      listUnder(NEST.pipes, each).some((pipe) => isKind(pipe, 'StrictJsonPipe')),
    ),
    needsVisit: needsVisit(route, all, call, options),
    hasSerializer: [
      ...(app ? globalsOf(app.config, 'Interceptors') : []),
      ...[route.owner, route.handler].flatMap((each) => listUnder(NEST.interceptors, each)),
    ].some((each) => isKind(each, 'StandardSchemaSerializerInterceptor')),
  };
}
