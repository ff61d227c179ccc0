import {
  DefinitionError,
  isModel,
  modelClasses,
  writtenBy,
  type Call,
  type Class,
  type Dictionary,
} from '../../core/internal.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { SWAGGER } from '../internals/swagger.js';
import { soundNodeOf } from '../models/known-models.js';
import { plannerOf, type RoutePlan } from '../requests/plan/route-plan.js';
import { routesOf } from '../routes/routes.js';
import { inputSchema, outputSchema, type Describing } from './description.js';
import { OpenApiSchemas } from './openapi-schemas.js';
import { original, replaceMetadata } from './originals.js';
import { parametersOf, withUsersOwn } from './parameters.js';
import { requestBodyOf } from './request-body.js';
import { responsesOf, usersResponses } from './responses.js';
import {
  adoptApiSchema,
  classesFrom,
  lendSchema,
  relinkClass,
  swaggerNameOf,
  withReferences,
} from './swagger-classes.js';

// Routes are described through @nestjs/swagger's metadata keys, so that it need not be installed.

/** The metadata of a handler or a controller, by key. */
type Metadata = Readonly<Record<string, unknown>>;

function originalList(key: string, target: object): Dictionary[] {
  return (original(key, target) ?? []) as Dictionary[];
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

/** Describes the HTTP routes of one app. */
class AppDescriber {
  private readonly call: Call;
  private readonly routes: readonly RoutePlan[];
  /** The classes that Swagger's own decorators name, or that it finds in the types of arguments. */
  private readonly inRequests: ReadonlySet<Class>;
  private readonly inResponses: ReadonlySet<Class>;
  private readonly extras: ReadonlySet<Class>;

  constructor(
    private readonly controllers: readonly Class[],
    private readonly options: StrictJsonModuleOptions,
    private readonly schemas: OpenApiSchemas,
    private readonly isApp: boolean,
  ) {
    const planner = plannerOf(options);
    this.call = planner.call;
    this.routes = controllers
      .flatMap(routesOf)
      .filter(({ transport }) => transport === 'http')
      .map((route) => planner.planOf(route));
    const holders = [...controllers, ...this.routes.map(({ handler }) => handler)];
    const responses = holders.flatMap((each) =>
      Object.values((original(SWAGGER.responses, each) ?? {}) as Record<string, Dictionary>),
    );
    const parameters = holders.flatMap((each) => originalList(SWAGGER.parameters, each));
    const metatypes = this.routes
      .flatMap((route) => route.arguments)
      .filter(({ source }) => ['body', 'query', 'param'].includes(source))
      .map(({ metatype }) => metatype);
    this.inResponses = classesFrom(responses.map(({ type }) => type));
    this.inRequests = classesFrom([...parameters.map(({ type }) => type), ...metatypes]);
    this.extras = classesFrom(holders.flatMap((each) => originalList(SWAGGER.extraModels, each)));
  }

  describe(): void {
    const { controllers, routes, schemas } = this;
    const classes = new Set([...this.extras, ...this.inResponses, ...this.inRequests]);
    const models = new Set(
      [...classes, ...modelClasses(), ...routes.flatMap((route) => this.modelsOf(route))].filter(isModel),
    );
    models.forEach(adoptApiSchema);
    // Which schemas are equal is known only once all have been met, so a first round publishes nothing.
    for (const route of routes) unlessFaulty(() => this.ofRoute(route, (schema) => schema));
    schemas.mergeEqualSchemas();
    for (const route of routes) this.write(route.handler, (publish) => this.ofRoute(route, publish));
    for (const owner of controllers) this.write(owner, (publish) => this.ofController(owner, publish));

    const tools = { schemas, call: this.call, options: this.options };
    const asInput = (model: Class): Class | undefined => schemas.carrierOf(inputSchema(model, tools));
    const asOutput = (model: Class): Class | undefined =>
      schemas.carrierOf(outputSchema(model, tools.options.view, tools));
    for (const type of [...classes].filter((each) => !isModel(each))) {
      unlessFaulty(() => {
        relinkClass(type, this.inRequests.has(type) ? asInput : asOutput, (name) => this.modelNamed(name));
      });
    }
    for (const model of models)
      if (this.isApp || classes.has(model)) lendSchema(model, () => unlessFaulty(() => asInput(model)));
  }

  private modelsOf(route: RoutePlan): Class[] {
    const read = route.readings.flatMap(({ type }) => soundNodeOf(type, this.call) ?? []).flatMap(writtenBy);
    return [...read, ...route.written].flatMap((node) => node.classes?.() ?? []);
  }

  private modelNamed(name: string): Class | undefined {
    const named = [...this.extras, ...this.inResponses, ...this.inRequests, ...modelClasses()].find(
      (type) => swaggerNameOf(type) === name,
    );
    return isModel(named) ? named : undefined;
  }

  private write(target: object, describe: (publish: Describing['publish']) => Metadata): void {
    const carriers = new Set<Class>();
    const metadata = unlessFaulty(() => describe((schema) => this.schemas.publish(schema, carriers)));
    if (metadata === undefined) return;
    for (const [key, value] of Object.entries(metadata))
      if (value !== undefined) replaceMetadata(key, value, target);
    if (carriers.size > 0)
      replaceMetadata(
        SWAGGER.extraModels,
        [...originalList(SWAGGER.extraModels, target), ...carriers],
        target,
      );
  }

  private toolsWith(publish: Describing['publish']): Omit<Describing, 'route'> {
    const { schemas, call, options } = this;
    const relink: Describing['relink'] = (metadata, describe) =>
      withReferences(metadata, (name) => {
        const model = this.modelNamed(name);
        return model && publish(describe(model)).$ref;
      });
    return { schemas, call, options, publish, relink };
  }

  private ofController(owner: Class, publish: Describing['publish']): Metadata {
    const given = original(SWAGGER.responses, owner);
    return {
      [SWAGGER.responses]: given && usersResponses(given, this.options.view, this.toolsWith(publish)),
    };
  }

  private ofRoute(route: RoutePlan, publish: Describing['publish']): Metadata {
    const { handler, readings } = route;
    const describing = { ...this.toolsWith(publish), route };
    const ours = readings.flatMap((reading) => parametersOf(reading, describing));
    const body = requestBodyOf(describing);
    const theirs = describing.relink(originalList(SWAGGER.parameters, handler), (model) =>
      inputSchema(model, describing),
    );
    const parameters = withUsersOwn(body ? [...ours, body.parameter] : ours, theirs);
    const responses = responsesOf(describing, this.isApp);
    const sendsEvents = route.returns.length > 0 && route.isEventStream;
    return {
      [SWAGGER.parameters]: parameters.length > 0 ? parameters : undefined,
      [SWAGGER.consumes]: original(SWAGGER.consumes, handler) ?? body?.consumes,
      [SWAGGER.produces]:
        original(SWAGGER.produces, handler) ?? (sendsEvents ? ['text/event-stream'] : undefined),
      [SWAGGER.responses]: Object.keys(responses).length > 0 ? responses : undefined,
    };
  }
}

/** Describes the HTTP routes of an app's controllers to Swagger. A faulty route is left out, for the start-up report to name. */
export function describeControllers(controllers: readonly Class[], options: StrictJsonModuleOptions): void {
  for (const controller of controllers) waiting.delete(controller);
  new AppDescriber(controllers, options, new OpenApiSchemas(), true).describe();
}

const waiting = new Set<Class>();
const defaultSchemas = new OpenApiSchemas();

/**
 * Describes a controller under the default options, for apps without the module. It waits until the
 * importing has finished, when the route's other decorators have run and its models exist.
 */
export function describeSoon(controller: Class): void {
  if (waiting.add(controller).size > 1) return;
  queueMicrotask(() => {
    const controllers = [...waiting];
    waiting.clear();
    try {
      if (controllers.length > 0) new AppDescriber(controllers, {}, defaultSchemas, false).describe();
    } catch {
      // A model behind a top-level await may not exist yet. The module describes the route again, and the pipe reports any real fault.
    }
  });
}
