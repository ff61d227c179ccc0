import { DefinitionError } from '../../core/issues/errors.js';
import type { Call } from '../../core/mapper/call.js';
import { modelOf } from '../../core/models/object-node.js';
import { isModel } from '../../core/resolve/read-metadata.js';
import type { JsonSchema } from '../../core/schema/schema-builder.js';
import { cached, processWide } from '../../core/values/cache.js';
import { isList, type Class, type Dictionary } from '../../core/values/shapes.js';
import { SWAGGER } from '../internals.js';
import { callFor, type StrictJsonModuleOptions } from '../options.js';
import { shapesOf } from '../property-keys.js';
import type { Place, Reading } from '../requests/reading.js';
import { rawBytes } from '../requests/reflected-types.js';
import { soundReadingsOf } from '../requests/treatment.js';
import {
  isEventStream,
  isLineStream,
  parameterNames,
  returnsOf,
  routesOf,
  statusOf,
  type Returned,
  type Route,
} from '../routes.js';
import { OpenApiSchemas } from './openapi-schemas.js';

// Routes are described through @nestjs/swagger's metadata keys, so that it need not be installed.
const {
  parameters: PARAMETERS,
  responses: RESPONSES,
  extraModels: EXTRA_MODELS,
  consumes: CONSUMES,
  produces: PRODUCES,
} = SWAGGER;

/** Where OpenAPI says that a parameter is. It has no word for what a custom decorator takes. */
const LOCATIONS: Partial<Record<Place, string>> = {
  query: 'query',
  param: 'path',
  header: 'header',
  cookie: 'cookie',
};

/** What the user's own Swagger decorators said, so that a route can be described again under other options. */
const originals = processWide('nest.swagger.1', () => new WeakMap<object, Map<string, unknown>>());

function original(handler: object, key: string): unknown {
  const saved = cached(originals, handler, () => new Map());
  if (!saved.has(key)) saved.set(key, Reflect.getMetadata(key, handler));
  return saved.get(key);
}

class RouteDescriber {
  private readonly carriers: Set<object> = new Set();

  constructor(
    private readonly route: Route,
    private readonly schemas: OpenApiSchemas,
    private readonly call: Call,
    private readonly options: StrictJsonModuleOptions,
  ) {}

  describe(): void {
    const { handler } = this.route;
    const readings = soundReadingsOf(this.route, this.call, this.options);
    const bodies = readings.filter(
      ({ place, type }) => (place === 'body' || place === 'form') && type !== rawBytes,
    );
    const ours = [
      ...readings
        .filter((reading) => !bodies.includes(reading))
        .flatMap((reading) => this.parameters(reading)),
      ...this.body(bodies),
    ];
    const theirs = (original(handler, PARAMETERS) ?? []) as Dictionary[];
    const isSame = (a: Dictionary, b: Dictionary): boolean =>
      a.in === b.in && (a.in === 'body' || a.name === b.name);
    // The user's own description wins. One that gives no type of its own, or names one of our models, adds to ours.
    const adds = (parameter: Dictionary): boolean =>
      !parameter.schema &&
      !parameter.enum &&
      (isModel(parameter.type) || (parameter.in === 'body' ? parameter.type === String : !parameter.type));
    const parameters = [
      ...ours.flatMap((parameter) => {
        const given = theirs.find((other) => isSame(other, parameter));
        return given === undefined ? [parameter] : adds(given) ? [{ ...given, ...parameter }] : [given];
      }),
      ...theirs.filter((parameter) => !ours.some((other) => isSame(other, parameter))),
    ];
    const set = (key: string, value: unknown): void => {
      Reflect.defineMetadata(key, value, handler);
    };
    if (parameters.length > 0) set(PARAMETERS, parameters);
    if (bodies.some(({ place }) => place === 'form'))
      set(
        CONSUMES,
        original(handler, CONSUMES) ?? ['application/x-www-form-urlencoded', 'multipart/form-data'],
      );
    if (returnsOf(this.route).length > 0 && isEventStream(this.route))
      set(PRODUCES, original(handler, PRODUCES) ?? ['text/event-stream']);
    const responses = this.responses();
    if (Object.keys(responses).length > 0) set(RESPONSES, responses);
    set(EXTRA_MODELS, [...((original(handler, EXTRA_MODELS) ?? []) as unknown[]), ...this.carriers]);
  }

  private publish(schema: JsonSchema): JsonSchema {
    return this.schemas.publish(schema, this.carriers);
  }

  /** The name that the route's path has for a key of the model: the key itself, or else its property's. */
  private pathName(key: string, { type, call }: Reading): string {
    const names = parameterNames(this.route);
    const fields = shapesOf(call.entry(type).node).flatMap((node) => modelOf(node)?.fields ?? []);
    const property = fields.find(({ paths }) => paths[0]?.join() === key)?.property;
    return !names.includes(key) && property !== undefined && names.includes(property) ? property : key;
  }

  private parameters(reading: Reading): Dictionary[] {
    const { place, type, call, key, isParsed, isOptional } = reading;
    const location = LOCATIONS[place];
    // Swagger describes a single value of a reflected type by itself.
    if (location === undefined || (key !== undefined && !isParsed && !isModel(type))) return [];
    if (key !== undefined) {
      const schema = this.publish(this.schemas.describe(type, 'input', call));
      const required = isParsed && { required: place === 'param' || !isOptional };
      return [{ name: key, in: location, ...required, type: String, schema }];
    }
    return OpenApiSchemas.keysOf(type, call).map(({ name, schema, required }) => ({
      name: place === 'param' ? this.pathName(name, reading) : name,
      in: location,
      required: required || place === 'param',
      type: String,
      schema: this.publish(schema),
      ...(typeof schema.description === 'string' && { description: schema.description }),
      ...(schema.deprecated === true && { deprecated: true }),
      ...(schema.type === 'object' && { style: 'deepObject', explode: true }),
    }));
  }

  private body(readings: readonly Reading[]): Dictionary[] {
    if (readings.length === 0) return [];
    const describe = ({ type, call }: Reading): JsonSchema => this.schemas.describe(type, 'input', call);
    const whole = readings.find(({ key }) => key === undefined);
    const required = readings.filter(({ isOptional }) => !isOptional).map(({ key }) => key);
    const schema = whole
      ? describe(whole)
      : {
          type: 'object',
          properties: Object.fromEntries(readings.map((reading) => [reading.key ?? '', describe(reading)])),
          ...(required.length > 0 && { required }),
        };
    return [
      {
        in: 'body',
        required: !whole?.isOptional,
        type: String,
        isArray: undefined,
        standardSchema: undefined,
        schema: this.publish(schema),
      },
    ];
  }

  private output(type: unknown, returned: Returned | undefined = returnsOf(this.route)[0]): JsonSchema {
    const view = returned?.view ?? this.options.view;
    const isChosenLater = typeof view === 'function';
    return this.publish(
      this.schemas.describe(
        type,
        'output',
        isChosenLater ? this.call : this.call.with({ view }),
        isChosenLater,
      ),
    );
  }

  private content(returned: Returned): Dictionary {
    if (!isLineStream(this.route)) return { schema: this.output(returned.type, returned) };
    const item = isList(returned.type) ? returned.type[0] : returned.type;
    return { content: { 'application/x-ndjson': { schema: this.output(item, returned) } } };
  }

  private responses(): Dictionary {
    const { handler } = this.route;
    const responses = { ...(original(handler, RESPONSES) as Record<string, Dictionary> | undefined) };
    for (const [status, { type, isArray, ...rest }] of Object.entries(responses)) {
      if (isModel(type)) responses[status] = { ...rest, schema: this.output(isArray ? [type] : type) };
    }
    for (const returned of returnsOf(this.route)) {
      const { status = statusOf(this.route), description } = returned;
      const { type, schema, content, isArray: _, ...given } = responses[status] ?? {};
      if (type || schema || content || (status === 204 && description === undefined)) continue;
      responses[status] = {
        ...given,
        description: [given.description, description].find(Boolean) ?? '',
        ...(status !== 204 && this.content(returned)),
      };
    }
    return responses;
  }
}

/** Describes the HTTP routes of these controllers to Swagger. A faulty route is left out, for the start-up report to name. */
export function describeControllers(
  controllers: readonly Class[],
  options: StrictJsonModuleOptions,
  schemas: OpenApiSchemas = new OpenApiSchemas(),
): void {
  const call = callFor(options);
  for (const route of controllers.flatMap(routesOf)) {
    try {
      if (route.transport === 'http') new RouteDescriber(route, schemas, call, options).describe();
    } catch (error) {
      if (!(error instanceof DefinitionError)) throw error;
    }
  }
}

const waiting = new Set<Class>();
const defaultSchemas = new OpenApiSchemas();

/**
 * Describes a controller under the default options, for apps without the module. It waits until the
 * importing has finished, when the route's other decorators have run and its models exist.
 */
export function describeSoon(controller: Class): void {
  if (waiting.has(controller)) return;
  waiting.add(controller);
  queueMicrotask(() => {
    waiting.delete(controller);
    try {
      describeControllers([controller], {}, defaultSchemas);
    } catch {
      // A model behind a top-level await may not exist yet. The module describes the route again, and the pipe reports any real fault.
    }
  });
}
