import {
  applyNaming,
  cached,
  DEFAULTS,
  DIALECTS,
  inlined,
  isList,
  isObject,
  orUndefined,
  redirect,
  REF_PREFIX,
  referredName,
  rewrite,
  SchemaBuilder,
  type Call,
  type Class,
  type JsonSchema,
  type TypeNode,
} from '../../core/internal.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { SWAGGER } from '../internals/swagger.js';
import { asAnswered } from '../requests/plan/list-routes.js';
import { writersOf, type Reading } from '../requests/plan/reading.js';
import { plannerOf, type RoutePlan } from '../requests/plan/route-plan.js';
import type { Returned } from '../routes/routes.js';
import { groupEqualSchemas } from './equal-schemas.js';

/** What a `$ref` to a named schema starts with in an OpenAPI document. */
export const COMPONENTS = '#/components/schemas/';

/** Stands among the views for whichever a function will pick. */
const ANY_VIEW = '\0any';

/** One key of a query, a path or the headers. */
export interface DescribedKey {
  readonly name: string;
  readonly schema: JsonSchema;
  readonly required: boolean;
}

function toOpenApi(part: JsonSchema): JsonSchema {
  const { discriminator, ...rest } = DIALECTS['openapi-3.0'].translate(part);
  // A discriminator may only choose between references.
  const isSound = isList(rest.oneOf) && rest.oneOf.every((option) => isObject(option) && option.$ref);
  return discriminator && isSound ? { ...rest, discriminator } : rest;
}

/** Swagger names a component after its class. */
const emptyClass = (name?: string): Class => Object.defineProperty(class {}, 'name', { value: name });

/** The schemas of one OpenAPI document. A model is `User` on input, and `UserOutput` or `UserAdminOutput` on output. */
export class OpenApiSchemas {
  /** The representations that a `@Returns` names. An input is named after one of these, but after no other. */
  readonly versions: Set<string | undefined> = new Set();
  private readonly definitions: Map<string, JsonSchema> = new Map();
  private readonly builders: Map<string, SchemaBuilder> = new Map();
  private readonly carriers: Map<string, Class> = new Map();
  /** The name that each schema is published under, once that is settled. */
  private readonly published: Map<string, string> = new Map();

  constructor(readonly options: StrictJsonModuleOptions) {}

  /** The schema of a type as a body. */
  input(type: unknown): JsonSchema {
    const call = plannerOf(this.options).call.with({ unknown: this.options.unknown ?? 'reject' });
    return this.describe(type, 'input', this.inputCall({ call, writers: writersOf(call, type) }));
  }

  /** The call that an argument is described by. Where a function picks its view, that has every field that any view may set. */
  inputCall({ call, writers, options }: Pick<Reading, 'call' | 'writers' | 'options'>): Call {
    if (writers.length === 0) return call;
    const { view = this.options.view } = options ?? {};
    const isChosenLater = typeof view === 'function';
    const named = writers.filter((name) => isChosenLater || [view].flat().includes(name));
    return call.with({ view: isChosenLater ? [...named, ANY_VIEW] : named });
  }

  /** The call that an argument of this route is described by. A list's query has the views of the answer. */
  argumentCall(reading: Reading, route: RoutePlan): Call {
    const call = this.inputCall(reading);
    if (!reading.isList) return call;
    const { view = this.options.view } = route.returns[0] ?? {};
    const shown = typeof view === 'function' ? [...reading.writers, ANY_VIEW] : [view ?? []].flat();
    return orUndefined(() => asAnswered(reading, route, shown, call.settings.view)) ?? call;
  }

  /** The schema of what is written for a type, under this `@Returns` or else by the app's options. */
  output(type: unknown, returned?: Returned): JsonSchema {
    const { view = this.options.view, representation } = returned ?? {};
    const call = plannerOf(this.options).call.with({ representation });
    return this.describe(type, 'output', call.with({ view: typeof view === 'function' ? ANY_VIEW : view }));
  }

  /** The schema of a type. It is in draft 2020-12, until {@link publish} translates it. */
  describe(type: unknown, io: 'input' | 'output', call: Call): JsonSchema {
    const { settings } = call;
    const { unknown, readOnly, nulls, view, representation } = settings;
    const showsAnyView = view.includes(ANY_VIEW);
    const isOther =
      (io === 'output' || this.versions.has(representation)) &&
      representation !== plannerOf(this.options).call.settings.representation;
    const views = showsAnyView ? (io === 'input' ? [] : ['any']) : view;
    const words = [...(isOther ? [representation] : []), ...views, ...(io === 'output' ? ['output'] : [])];
    const suffix = words.map((word) => applyNaming(word, 'PascalCase')).join('');
    const id = JSON.stringify([io, unknown, readOnly, nulls, view, suffix]);
    const builder = cached(
      this.builders,
      id,
      () => new SchemaBuilder(io, settings, this.definitions, suffix),
    );
    Object.assign(builder, { showsAnyView, isOpenApi: true });
    return call.entry(type).node.schema(builder);
  }

  /** A reference to a schema that is no model's. */
  share(name: string, schema: JsonSchema): JsonSchema {
    return new SchemaBuilder('output', DEFAULTS, this.definitions).share(name, schema);
  }

  /** The type's schema with its models written in place, so that they leave no trace among the names. Named enums stay components. */
  inPlace(type: unknown, call: Call): JsonSchema {
    const builder = new SchemaBuilder('input', call.settings);
    Object.assign(builder, { showsAnyView: call.settings.view.includes(ANY_VIEW), isOpenApi: true });
    builder.share = (name, schema) => ({ $ref: COMPONENTS + String(referredName(this.share(name, schema))) });
    return rewrite(inlined(call.entry(type).node.schema(builder), builder.definitions), (part) =>
      typeof part.$ref === 'string' ? { ...part, $ref: part.$ref.replace(COMPONENTS, REF_PREFIX) } : part,
    );
  }

  /** The keys of an object, or of the objects in a union, each with its schema. */
  keysOf(type: unknown, call: Call): DescribedKey[] {
    const shapes = (schema: JsonSchema): JsonSchema[] => {
      const options = schema.oneOf ?? schema.anyOf;
      return !isList(options) || schema.properties ? [schema] : options.filter(isObject).flatMap(shapes);
    };
    const all = shapes(this.inPlace(type, call));
    const variants = new Map<string, Map<string, JsonSchema>>();
    const keys = all.flatMap(({ properties }) => Object.entries(isObject(properties) ? properties : {}));
    for (const [name, schema] of keys) {
      if (isObject(schema) && !schema.readOnly)
        cached(variants, name, () => new Map()).set(JSON.stringify(schema), schema);
    }
    return [...variants].map(([name, schemas]) => {
      const [first = {}, ...others] = schemas.values();
      const required = all.every((shape) => isList(shape.required) && shape.required.includes(name));
      return { name, required, schema: others.length === 0 ? first : { anyOf: [first, ...others] } };
    });
  }

  /** Gives the equal schemas of one model one name. A schema that equals no other keeps its name. */
  mergeEqualSchemas(): void {
    const [families, plainNames] = [new Map<string, string>(), new Map<string, string>()];
    for (const { io, defined } of this.builders.values()) {
      for (const [owner, name] of defined) {
        const plain = (owner as TypeNode).name.replace(/[^\w.-]/g, '') + (io === 'input' ? '' : 'Output');
        families.set(name, `${io} ${plain}`);
        plainNames.set(name, plain);
      }
    }
    for (const names of groupEqualSchemas(families, this.definitions)) {
      const [first = ''] = names;
      const plain = plainNames.get(first) ?? first;
      const takesPlain = names.includes(plain) || (names.length > 1 && !this.definitions.has(plain));
      const chosen =
        names.map((name) => this.published.get(name)).find(Boolean) ?? (takesPlain ? plain : first);
      cached(this.definitions, chosen, () => this.definitions.get(first) ?? {});
      for (const name of names) cached(this.published, name, () => chosen);
    }
  }

  /**
   * The schema in OpenAPI 3.0. Swagger takes components only from classes, so `carriers` gets an empty class
   * for each model that the schema uses, with that model's schema as its `@ApiSchema`.
   */
  publish(schema: JsonSchema, carriers: Set<Class>): JsonSchema {
    const used = new Set<string>();
    const refFor = (given: string): string => {
      const name = cached(this.published, given, () => given);
      used.add(name);
      return COMPONENTS + name;
    };
    const translate = (each: JsonSchema): JsonSchema => rewrite(redirect(each, refFor), toOpenApi);
    const published = translate(schema);
    for (const name of used) {
      const definition = translate(this.definitions.get(name) ?? {});
      const metadata = { type: undefined, properties: undefined, ...definition, name };
      const carrier = cached(this.carriers, name, () => emptyClass(name));
      Reflect.defineMetadata(SWAGGER.schema, [metadata], carrier);
      carriers.add(carrier);
    }
    return published;
  }

  /** The class by which Swagger gets this schema, if it is a component. It brings those that it refers to. */
  carrierOf(schema: JsonSchema): Class | undefined {
    if (referredName(schema) === undefined) return undefined;
    this.mergeEqualSchemas();
    const carriers = new Set<Class>();
    this.publish(schema, carriers);
    const [carrier, ...others] = carriers;
    // Swagger would go round in circles if those had lists of their own.
    const bringer = emptyClass(carrier?.name);
    Reflect.defineMetadata(SWAGGER.schema, Reflect.getMetadata(SWAGGER.schema, carrier ?? {}), bringer);
    Reflect.defineMetadata(SWAGGER.extraModels, others, bringer);
    return bringer;
  }
}
