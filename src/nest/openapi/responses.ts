import { isList, isModel, isObject, mapValues, withoutThunk, type Dictionary } from '../../core/internal.js';
import { listUnder } from '../internals/metadata.js';
import { pluginMetadata, SWAGGER } from '../internals/swagger.js';
import { isDtoClass, rawBytes } from '../requests/plan/reflected-types.js';
import type { RoutePlan } from '../requests/plan/route-plan.js';
import { isLineStream, statusOf, type Returned } from '../routes/routes.js';
import type { Describing } from './describe-routes.js';
import { errorBodies, type Refusal } from './error-schemas.js';
import type { Writing } from './openapi-schemas.js';
import { original } from './originals.js';
import { groupsOf } from './plain/serializer-groups.js';
import { relink } from './swagger-classes.js';

type Responses = Record<string, Dictionary>;

/** The responses that the user's own decorators give a handler or a controller. */
export const originalResponses = (target: object): Responses =>
  (original(SWAGGER.responses, target) ?? {}) as Responses;

function contentOf(returned: Returned, route: RoutePlan, { schemas, publish }: Describing): Dictionary {
  const { type } = returned;
  if (!isLineStream(route)) return { schema: publish(schemas.output(type, returned)) };
  const schema = publish(schemas.output(isList(type) ? type[0] : type, returned));
  return { content: { 'application/x-ndjson': { schema } } };
}

/**
 * Whether Swagger's CLI plugin has inferred this response from the method's return type. It adds a bare
 * `@ApiResponse` below all other decorators. One whose class the plugin has not seen may be the user's own envelope.
 */
function isInferred(response: Dictionary, status: string, below: unknown): boolean {
  const { type, isArray: _, description, ...others } = response;
  const isBare =
    !description && Object.keys(others).length === 0 && isObject(below) && below[status] === response;
  if (!isBare || !isDtoClass(type) || isModel(type) || pluginMetadata(type)) return isBare;
  return listUnder(SWAGGER.propertyNames, type.prototype as object).length === 0;
}

/** The user's own responses, with the models in them described as they are written. */
export function usersResponses(
  given: object,
  returned: Writing | undefined,
  describing: Describing,
): Responses {
  const describe = (type: unknown): Dictionary =>
    describing.publish(describing.schemas.output(type, returned));
  return mapValues(given as Responses, (response) => {
    const { type: given, isArray, ...rest } = response;
    const named = describing.schemas.isPlain ? withoutThunk(given) : given;
    const type = describing.schemas.isPlain && isList(named) ? named[0] : named;
    return isModel(type)
      ? { ...rest, schema: describe(isArray || type !== named ? [type] : type) }
      : relink(response, describing.classes, (model) => describe(model).$ref);
  });
}

/** The answer of a route that says nothing of it. Under swc, what the plugin has inferred is loaded later, so it is looked up then. */
function addUsual(responses: Responses, route: RoutePlan, { schemas }: Describing): void {
  const usual = (): Dictionary => {
    const inferred = pluginMetadata(route.home.constructor)?.[route.method]?.type;
    const [type, isArray] = isList(inferred) ? [inferred[0], true] : [inferred, false];
    const carrier = isModel(type) ? schemas.carriers.carrierOf(schemas.output(type)) : undefined;
    return { description: '', ...(type !== undefined && { type: carrier ?? type, isArray }) };
  };
  Object.defineProperty(responses, statusOf(route), { enumerable: true, get: usual });
}

/** The response that the plugin's metadata file gives a route, if it is of a model. Swagger would not know that it is written. */
function inferredModel(route: RoutePlan): Responses {
  const { type, status = statusOf(route) } = pluginMetadata(route.home.constructor)?.[route.method] ?? {};
  return isModel(isList(type) ? type[0] : type) ? { [status as number]: { description: '', type } } : {};
}

/** What the route, or else its controller, says of a status. */
function declared(responses: Responses, { owner }: RoutePlan, status: number): Dictionary | undefined {
  const ofController = Reflect.getMetadata(SWAGGER.responses, owner) as Responses | undefined;
  return responses[status] ?? ofController?.[status];
}

function invalidInput(status: number = 400): Refusal {
  return { status, name: 'InvalidInput', description: 'The request is not valid.', isShared: status === 400 };
}

const CONFLICT: Refusal = {
  status: 409,
  name: 'WriteConflict',
  description: 'A value is taken, or the resource has changed.',
  isShared: true,
};

function addRefusal(responses: Responses, route: RoutePlan, describing: Describing, refusal: Refusal): void {
  const { schemas, publish } = describing;
  const { errorFormat = 'list', exceptionFactory } = schemas.options;
  const { status, description } = refusal;
  const given = declared(responses, route, status) ?? {};
  if (given.type ?? given.schema ?? given.content) return;
  // Swagger adds the usual answer only to a route that lists no response.
  if (Object.keys(responses).every((key) => Number(key) >= 400)) addUsual(responses, route, describing);
  const content = exceptionFactory
    ? undefined
    : mapValues(errorBodies(errorFormat, refusal, schemas), (schema) => ({ schema: publish(schema) }));
  responses[status] = {
    ...given,
    description: given.description || description,
    ...(content && { content }),
  };
}

/** @param knowsErrors - Whether the options are known to be the app's, and so say how it answers bad input. */
export function responsesOf(route: RoutePlan, describing: Describing, knowsErrors: boolean): Responses {
  const { options } = describing.schemas;
  const { returns, readings } = route;
  const own = Object.entries(originalResponses(route.handler)).filter(
    ([status, response]) => !(Number(status) < 400 && isInferred(response, status, returns[0]?.below)),
  );
  const { isPlain } = describing.schemas;
  const usual = isPlain && returns.length === 0 ? inferredModel(route) : {};
  const writing = returns[0] ?? { view: isPlain ? groupsOf(route) : undefined };
  const responses = usersResponses({ ...usual, ...Object.fromEntries(own) }, writing, describing);
  for (const returned of returns) {
    const { status = statusOf(route), description } = returned;
    const { type, schema, content, isArray: _, ...given } = responses[status] ?? {};
    if (type || schema || content) continue;
    responses[status] = {
      ...given,
      description: [given.description, description].find(Boolean) ?? '',
      ...(status !== 204 && contentOf(returned, route, describing)),
    };
  }
  // Nothing shows which routes write, so a conflict is described only where the app has declared its status.
  if (options.conflicts && declared(responses, route, CONFLICT.status))
    addRefusal(responses, route, describing, CONFLICT);
  if (knowsErrors && !isPlain && readings.some(({ type }) => type !== rawBytes))
    addRefusal(responses, route, describing, invalidInput(options.errorHttpStatusCode));
  return responses;
}
