import { DefinitionError } from '../../core/issues/errors.js';
import type { Call } from '../../core/mapper/call.js';
import { isModel } from '../../core/resolve/read-metadata.js';
import type { JsonSchema } from '../../core/schema/schema-builder.js';
import { cached, processWide } from '../../core/values/cache.js';
import type { Class, Dictionary } from '../../core/values/shapes.js';
import { callFor, type StrictJsonModuleOptions } from '../options.js';
import type { Reading } from '../requests/reading.js';
import { isEventStream, returnedBy, routesOf, soundReadingsOf, statusOf, type Route } from '../routes.js';
import { OpenApiSchemas } from './openapi-schemas.js';

// Routes are described through @nestjs/swagger's metadata keys, so that it need not be installed.
const PARAMETERS = 'swagger/apiParameters';
const RESPONSES = 'swagger/apiResponse';
const EXTRA_MODELS = 'swagger/apiExtraModels';
const CONSUMES = 'swagger/apiConsumes';
const PRODUCES = 'swagger/apiProduces';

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
    const bodies = readings.filter(({ place }) => place === 'body' || place === 'form');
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
    if (returnedBy(handler) && isEventStream(this.route))
      set(PRODUCES, original(handler, PRODUCES) ?? ['text/event-stream']);
    const responses = this.responses();
    if (Object.keys(responses).length > 0) set(RESPONSES, responses);
    set(EXTRA_MODELS, [...((original(handler, EXTRA_MODELS) ?? []) as unknown[]), ...this.carriers]);
  }

  private publish(schema: JsonSchema): JsonSchema {
    return this.schemas.publish(schema, this.carriers);
  }

  private parameters({ place, type, call, key }: Reading): Dictionary[] {
    if (key !== undefined)
      return isModel(type)
        ? [
            {
              name: key,
              in: 'query',
              type: String,
              schema: this.publish(this.schemas.describe(type, 'input', call)),
            },
          ]
        : [];
    return OpenApiSchemas.keysOf(type, call).map(({ name, schema, required }) => ({
      name,
      in: place === 'param' ? 'path' : 'query',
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
    const required = readings.filter(({ isScalar }) => !isScalar).map(({ key }) => key);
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
        required: true,
        type: String,
        isArray: undefined,
        standardSchema: undefined,
        schema: this.publish(schema),
      },
    ];
  }

  private output(type: unknown): JsonSchema {
    const view = returnedBy(this.route.handler)?.view ?? this.options.view;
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

  private responses(): Dictionary {
    const { handler } = this.route;
    const responses = { ...(original(handler, RESPONSES) as Record<string, Dictionary> | undefined) };
    for (const [status, { type, isArray, ...rest }] of Object.entries(responses)) {
      if (isModel(type)) responses[status] = { ...rest, schema: this.output(isArray ? [type] : type) };
    }
    const returned = returnedBy(handler);
    const status = statusOf(this.route);
    const { type, schema, content, isArray: _, ...given } = responses[status] ?? {};
    if (returned && status !== 204 && !type && !schema && !content)
      responses[status] = { description: '', ...given, schema: this.output(returned.type) };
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
      if (route.isHttp) new RouteDescriber(route, schemas, call, options).describe();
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
