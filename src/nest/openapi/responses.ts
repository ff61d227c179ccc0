import {
  isList,
  isModel,
  isObject,
  mapValues,
  type Dictionary,
  type JsonSchema,
} from '../../core/internal.js';
import type { ViewChoice } from '../config/options.js';
import { listUnder } from '../internals/metadata.js';
import { pluginMetadata, SWAGGER } from '../internals/swagger.js';
import { isDtoClass, rawBytes } from '../requests/plan/reflected-types.js';
import { isLineStream, statusOf, type Returned } from '../routes/routes.js';
import { outputSchema, type Describing } from './description.js';
import { errorBodies, type Refusal } from './error-schemas.js';
import { original } from './originals.js';

type Responses = Record<string, Dictionary>;

function contentOf(returned: Returned, describing: Describing): Dictionary {
  const { route, options, publish } = describing;
  const describe = (type: unknown): JsonSchema =>
    publish(outputSchema(type, returned.view ?? options.view, describing));
  if (!isLineStream(route)) return { schema: describe(returned.type) };
  const item = isList(returned.type) ? returned.type[0] : returned.type;
  return { content: { 'application/x-ndjson': { schema: describe(item) } } };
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
  given: unknown,
  view: ViewChoice | undefined,
  describing: Omit<Describing, 'route'>,
): Responses {
  const describe = (type: unknown): JsonSchema => outputSchema(type, view, describing);
  return mapValues((given ?? {}) as Responses, (response) => {
    const { type, isArray, ...rest } = response;
    return isModel(type)
      ? { ...rest, schema: describing.publish(describe(isArray ? [type] : type)) }
      : describing.relink(response, describe);
  });
}

/** The answer of a route that says nothing of it. Under swc, what the plugin has inferred is loaded later, so it is looked up then. */
function addUsual(responses: Responses, describing: Describing): void {
  const { route, options, schemas } = describing;
  const usual = (): Dictionary => {
    const inferred = pluginMetadata(route.home.constructor)?.[route.method]?.type;
    const [type, isArray] = isList(inferred) ? [inferred[0], true] : [inferred, false];
    const carrier = isModel(type)
      ? schemas.carrierOf(outputSchema(type, options.view, describing))
      : undefined;
    return { description: '', ...(type !== undefined && { type: carrier ?? type, isArray }) };
  };
  Object.defineProperty(responses, statusOf(route), { enumerable: true, get: usual });
}

/** What the route, or else its controller, says of a status. */
function declared(responses: Responses, { route }: Describing, status: number): Dictionary | undefined {
  return (
    responses[status] ??
    (Reflect.getMetadata(SWAGGER.responses, route.owner) as Responses | undefined)?.[status]
  );
}

function invalidInput({ options: { errorHttpStatusCode: status = 400 } }: Describing): Refusal {
  return { status, name: 'InvalidInput', description: 'The request is not valid.', isShared: status === 400 };
}

const CONFLICT: Refusal = {
  status: 409,
  name: 'WriteConflict',
  description: 'A value is taken, or the resource has changed.',
  isShared: true,
};

function addRefusal(responses: Responses, describing: Describing, refusal: Refusal): void {
  const { options, schemas, publish } = describing;
  const { errorFormat = 'list', exceptionFactory } = options;
  const { status, description } = refusal;
  const given = declared(responses, describing, status) ?? {};
  if (given.type ?? given.schema ?? given.content) return;
  // Swagger adds the usual answer only to a route that lists no response.
  if (Object.keys(responses).every((key) => Number(key) >= 400)) addUsual(responses, describing);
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
export function responsesOf(describing: Describing, knowsErrors: boolean): Responses {
  const { route, options } = describing;
  const { returns, readings } = route;
  const own = Object.entries((original(SWAGGER.responses, route.handler) ?? {}) as Responses).filter(
    ([status, response]) => !(Number(status) < 400 && isInferred(response, status, returns[0]?.below)),
  );
  const responses = usersResponses(Object.fromEntries(own), returns[0]?.view ?? options.view, describing);
  for (const returned of returns) {
    const { status = statusOf(route), description } = returned;
    const { type, schema, content, isArray: _, ...given } = responses[status] ?? {};
    if (type || schema || content) continue;
    responses[status] = {
      ...given,
      description: [given.description, description].find(Boolean) ?? '',
      ...(status !== 204 && contentOf(returned, describing)),
    };
  }
  // Nothing shows which routes write, so a conflict is described only where the app has declared its status.
  if (options.conflicts && declared(responses, describing, CONFLICT.status))
    addRefusal(responses, describing, CONFLICT);
  if (knowsErrors && readings.some(({ type }) => type !== rawBytes))
    addRefusal(responses, describing, invalidInput(describing));
  return responses;
}
