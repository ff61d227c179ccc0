import {
  type Class,
  DefinitionError,
  isModel,
  type JsonSchema,
  modelClasses,
  writtenBy,
} from '../../core/internal.js';
import { SWAGGER } from '../internals/swagger.js';
import { soundNodeOf } from '../models/known-models.js';
import { plannerOf, type RoutePlan } from '../requests/plan/route-plan.js';
import { routesOf } from '../routes/routes.js';
import type { Needs } from './carriers.js';
import type { OpenApiSchemas } from './openapi-schemas.js';
import { original, originalList, replaceMetadata } from './originals.js';
import { adds, parametersOf, withModelsRead, withUsersOwn } from './parameters.js';
import { sharedGroups } from './plain/serializer-groups.js';
import { requestBodyOf, withEncoding } from './request-body.js';
import { originalResponses, responsesOf, usersResponses } from './responses.js';
import { adoptApiSchema, classesFrom, lendSchema, relink, relinkClass } from './swagger-classes.js';

// Routes are described through @nestjs/swagger's metadata keys, so that it need not be installed.

/** The metadata of a handler or a controller, by key. */
type Metadata = Readonly<Record<string, unknown>>;

/** What the description of a route or a controller is made with. */
export interface Describing {
  readonly schemas: OpenApiSchemas;
  /** The classes that Swagger's own decorators name, or that it finds in the types of arguments. */
  readonly classes: ReadonlySet<Class>;
  /** Translates a schema, and sees to it that its components reach the document. */
  readonly publish: (schema: JsonSchema) => JsonSchema;
}

/** Runs a step that a faulty model may stop. The start-up report names that fault. */
function unlessFaulty<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch (error) {
    if (error instanceof DefinitionError) return undefined;
    throw error;
  }
}

function ofRoute(route: RoutePlan, describing: Describing, isApp: boolean): Metadata {
  const { handler, readings } = route;
  const { schemas, classes, publish } = describing;
  const ours = readings.flatMap((reading) => parametersOf(reading, route, describing));
  const given = originalList(SWAGGER.parameters, handler);
  // A body that the user describes in place of ours must bring no component, and take no name.
  const isReplaced =
    schemas.isPlain && given.some((each) => each.in === 'body' && (isModel(each.type) || !adds(each)));
  const body = requestBodyOf(route, isReplaced ? { ...describing, publish: (schema) => schema } : describing);
  const linked = relink(given, classes, (model) => publish(schemas.input(model)).$ref);
  const theirs = schemas.isPlain ? withModelsRead(linked, describing) : linked;
  const parameters = withUsersOwn(body ? [...ours, body.parameter] : ours, theirs, schemas.isPlain);
  const responses = responsesOf(route, describing, isApp);
  const produces = route.returns.length > 0 && route.isEventStream ? ['text/event-stream'] : undefined;
  return {
    [SWAGGER.parameters]: parameters.length > 0 ? parameters : undefined,
    [SWAGGER.consumes]: original(SWAGGER.consumes, handler) ?? body?.consumes,
    [SWAGGER.produces]: original(SWAGGER.produces, handler) ?? produces,
    [SWAGGER.responses]: Object.keys(responses).length > 0 ? responses : undefined,
    ...(body && withEncoding(route, body, parameters)),
  };
}

function ofController(owner: Class, describing: Describing): Metadata {
  const given = original(SWAGGER.responses, owner) as object | undefined;
  return { [SWAGGER.responses]: given && usersResponses(given, undefined, describing) };
}

/** Gives a handler or a controller its metadata, with the carriers of the components that it uses. */
function write(target: object, draft: Describing, describe: (describing: Describing) => Metadata): void {
  const { carriers } = draft.schemas;
  const needs: Needs[] = [];
  const publish = (schema: JsonSchema): JsonSchema => carriers.publish(schema, needs);
  const metadata = unlessFaulty(() => describe({ ...draft, publish }));
  if (metadata === undefined) return;
  for (const [key, value] of Object.entries(metadata))
    if (value !== undefined) replaceMetadata(key, value, target);
  if (needs.length > 0)
    replaceMetadata(
      SWAGGER.extraModels,
      carriers.listOf(originalList(SWAGGER.extraModels, target), needs),
      target,
    );
}

/** The classes that Swagger reaches from these routes, and those among them that are in requests and in responses. */
function classesOf(
  controllers: readonly Class[],
  routes: readonly RoutePlan[],
): [Set<Class>, Set<Class>, Set<Class>] {
  const holders = [...controllers, ...routes.map(({ handler }) => handler)];
  const responses = holders.flatMap((each) => Object.values(originalResponses(each)));
  const parameters = holders.flatMap((each) => originalList(SWAGGER.parameters, each));
  const metatypes = routes
    .flatMap((route) => route.arguments)
    .filter(({ source }) => ['body', 'query', 'param'].includes(source))
    .map(({ metatype }) => metatype);
  const inResponses = classesFrom(responses.map(({ type }) => type));
  const inRequests = classesFrom([...parameters.map(({ type }) => type), ...metatypes]);
  const extras = classesFrom(holders.flatMap((each) => originalList(SWAGGER.extraModels, each)));
  return [new Set([...extras, ...inResponses, ...inRequests]), inRequests, inResponses];
}

/**
 * Describes the HTTP routes of these controllers to Swagger. A faulty route is left out, for the start-up report to name.
 *
 * @param isApp - The options are known to be the app's, and these are all of its controllers.
 * @returns A function that gives the carrier of a model's own schema.
 */
export function describeRoutes(
  controllers: readonly Class[],
  schemas: OpenApiSchemas,
  isApp: boolean,
): (model: Class) => Class | undefined {
  const { names, carriers } = schemas;
  const planner = plannerOf(schemas.options);
  const routes = controllers
    .flatMap(routesOf)
    .filter(({ transport }) => transport === 'http')
    .map((route) => planner.planOf(route))
    .map((plan) => ({
      ...plan,
      readings: plan.readings.map((reading) => ({ ...reading, call: schemas.argumentCall(reading, plan) })),
    }));
  for (const { representation } of routes.flatMap(({ returns }) => returns))
    schemas.versions.add(representation);
  const [classes, inRequests, inResponses] = classesOf(controllers, routes);
  const roots = routes.flatMap(({ readings, written }) => [
    ...readings.flatMap(({ type }) => soundNodeOf(type, planner.call) ?? []),
    ...written,
  ]);
  const reached = writtenBy(roots).flatMap((node) => node.classes?.() ?? []);
  const models = new Set([...classes, ...modelClasses(), ...reached].filter(isModel));
  models.forEach(adoptApiSchema);
  for (const type of [...classes, ...reached]) schemas.foreign.reached.add(type);

  // Which schemas are equal is known only once all have been met, so a first round publishes nothing.
  const draft: Describing = { schemas, classes, publish: (schema) => names.use(schema) };
  for (const route of routes) unlessFaulty(() => ofRoute(route, draft, isApp));
  const groups = sharedGroups(schemas.isPlain ? routes : [], ({ handler }) =>
    classesFrom(Object.values(originalResponses(handler)).map(({ type }) => type)),
  );
  // A class that is also sent must not show what its models hide.
  const schemaIn = (holder: Class, model: Class): JsonSchema =>
    inRequests.has(holder) && !(schemas.isPlain && inResponses.has(holder))
      ? schemas.input(model)
      : schemas.output(model, { view: groups.get(holder)?.length ? groups.get(holder) : undefined });
  if (schemas.isPlain) {
    for (const owner of controllers) unlessFaulty(() => ofController(owner, draft));
    // Models and Swagger's classes may hold each other in turn.
    for (let count = -1; count < classes.size;) {
      count = classes.size;
      for (const holder of [...classes].filter((each) => !isModel(each)))
        unlessFaulty(() => {
          relinkClass(holder, classes, (model) => void names.use(schemaIn(holder, model)));
        });
      for (const { type, isWritten } of schemas.foreign.all.values())
        for (const each of classesFrom([type]))
          [classes, isWritten ? inResponses : inRequests].forEach((set) => set.add(each));
    }
  }
  names.settle();
  for (const route of routes) write(route.handler, draft, (describing) => ofRoute(route, describing, isApp));
  for (const owner of controllers) write(owner, draft, (describing) => ofController(owner, describing));

  for (const type of [...classes].filter((each) => !isModel(each)))
    unlessFaulty(() => {
      relinkClass(type, classes, (model) => carriers.carrierOf(schemaIn(type, model)));
    });
  const ownSchema = (model: Class): JsonSchema =>
    schemas.isPlain ? (names.mainOf(model) ?? schemaIn(model, model)) : schemas.input(model);
  const carrierOf = (model: Class): Class | undefined =>
    unlessFaulty(() => carriers.carrierOf(ownSchema(model)));
  for (const model of models) if (isApp || classes.has(model)) lendSchema(model, () => carrierOf(model));
  return carrierOf;
}
