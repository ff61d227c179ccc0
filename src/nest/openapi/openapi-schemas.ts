import {
  applyNaming,
  cached,
  modelOf,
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
import { COMPONENTS, emptyClass, hold } from './components.js';
import { groupEqualSchemas } from './equal-schemas.js';
import { OpenApiBuilder } from './openapi-builder.js';
import { PlainNames, type Variant } from './plain/component-names.js';
import { ForeignClasses } from './plain/foreign-classes.js';
import { VERBATIM } from './plain/swagger-types.js';

/** Marks a reference to a named enum while the models around it are written in place. */
const SHARED = 'shared:';

/** Stands among the views for whichever a function will pick. */
const ANY_VIEW = '\0any';

/** How a response is written. */
export type Writing = Partial<Pick<Returned, 'view' | 'representation'>>;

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

/** The schema with the keywords that were to stay as they are. */
const withVerbatim = ({ [VERBATIM]: verbatim, ...rest }: JsonSchema): JsonSchema => ({
  ...rest,
  ...(verbatim as object),
});

const plainNameOf = (owner: object): string => (owner as TypeNode).name.replace(/[^\w.-]/g, '');

/** The schemas of one OpenAPI document. A model is `User` on input, and `UserOutput` or `UserAdminOutput` on output. */
export class OpenApiSchemas {
  /** The representations that a `@Returns` names. An input is named after one of these, but after no other. */
  readonly versions: Set<string | undefined> = new Set();
  private readonly definitions: Map<string, JsonSchema> = new Map();
  private readonly builders: Map<string, OpenApiBuilder> = new Map();
  private readonly carriers: Map<string, Class> = new Map();
  /** The name that each schema is published under, once that is settled. */
  private readonly published: Map<string, string> = new Map();
  /** Under `plainSchemaNames`: the definitions that the document has, and their names. */
  private readonly used: Set<string> = new Set();
  private readonly plainNames: PlainNames = new PlainNames(this.published);
  readonly foreign: ForeignClasses = new ForeignClasses();
  readonly isPlain: boolean;

  constructor(readonly options: StrictJsonModuleOptions) {
    this.isPlain = options.plainSchemaNames === true;
  }

  /** The schema of a type as a body. */
  input(type: unknown): JsonSchema {
    return this.describe(type, 'input', this.bodyCall(type));
  }

  bodyCall(type: unknown): Call {
    const call = plannerOf(this.options).call.with({ unknown: this.options.unknown ?? 'reject' });
    return this.inputCall({ call, writers: writersOf(call, type) });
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
  output(type: unknown, returned?: Writing): JsonSchema {
    const { view = this.options.view, representation } = returned ?? {};
    const call = plannerOf(this.options).call.with({ representation });
    return this.describe(type, 'output', call.with({ view: typeof view === 'function' ? ANY_VIEW : view }));
  }

  /** The schema of a type. It is in draft 2020-12, until {@link publish} translates it. */
  describe(type: unknown, io: 'input' | 'output', call: Call): JsonSchema {
    return call.entry(type).node.schema(this.builderFor(io, call));
  }

  private builderFor(io: 'input' | 'output', call: Call): OpenApiBuilder {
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
    const written = (node: TypeNode): JsonSchema =>
      node.schema(this.builderFor('output', call.with({ view: [] })));
    const builder = cached(
      this.builders,
      id,
      () =>
        new OpenApiBuilder(
          io,
          settings,
          { isPlain: this.isPlain, foreign: this.foreign, written },
          this.definitions,
          suffix,
        ),
    );
    builder.showsAnyView = showsAnyView;
    return builder;
  }

  /** A reference to a schema that is no model's. */
  share(name: string, schema: JsonSchema): JsonSchema {
    return new OpenApiBuilder('output', DEFAULTS, this, this.definitions).share(name, schema);
  }

  /** The type's schema with its models written in place, so that they leave no trace among the names. Named enums stay components. */
  inPlace(type: unknown, call: Call): JsonSchema {
    const builder = new OpenApiBuilder('input', call.settings, this);
    builder.showsAnyView = call.settings.view.includes(ANY_VIEW);
    builder.share = (name, schema) => ({ $ref: SHARED + String(referredName(this.share(name, schema))) });
    return rewrite(inlined(call.entry(type).node.schema(builder), builder.definitions), (part) =>
      typeof part.$ref === 'string' ? { ...part, $ref: part.$ref.replace(SHARED, REF_PREFIX) } : part,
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

  /** The schemas of an object's keys, with the models in them as references. A union has none. */
  propertiesOf(type: unknown, call: Call): JsonSchema {
    const { properties } = this.definitions.get(referredName(this.describe(type, 'input', call)) ?? '') ?? {};
    return isObject(properties) ? properties : {};
  }

  /** Notes that the document has the definitions that this schema reaches. */
  use(schema: JsonSchema): JsonSchema {
    redirect(schema, (name) => {
      if (this.used.size < this.used.add(name).size) this.use(this.definitions.get(name) ?? {});
      return name;
    });
    return schema;
  }

  private variants(): (Variant & { readonly owner: object })[] {
    return [...this.builders.values()].flatMap(({ io, defined, ending }) =>
      [...defined].map(([owner, given]) => ({
        owner,
        given,
        plain: plainNameOf(owner) || 'Model',
        suffix: ending,
        isInput: io === 'input',
      })),
    );
  }

  /** The schema that the document has under the model's own name, or else any that it has of it. */
  mainOf(model: Class): JsonSchema | undefined {
    const own = this.variants().filter(
      ({ owner, given }) => this.used.has(given) && modelOf(owner as TypeNode)?.type === model,
    );
    const main = own.find(({ given, plain }) => this.published.get(given) === plain) ?? own[0];
    return main && { $ref: REF_PREFIX + main.given };
  }

  private givePlainNames(): void {
    const variants = this.variants();
    const isShared = (name: string): boolean =>
      this.definitions.has(name) && !variants.some(({ given }) => given === name);
    this.plainNames.settle(
      variants.filter(({ given }) => this.used.has(given)),
      this.definitions,
      isShared,
    );
  }

  /** Gives the equal schemas of one model one name. A schema that equals no other keeps its name. */
  mergeEqualSchemas(): void {
    if (this.isPlain) {
      this.givePlainNames();
      return;
    }
    const [families, plainNames] = [new Map<string, string>(), new Map<string, string>()];
    for (const { io, defined } of this.builders.values()) {
      for (const [owner, name] of defined) {
        const plain = plainNameOf(owner) + (io === 'input' ? '' : 'Output');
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
    const { size } = this.used;
    if (this.isPlain) this.use(schema);
    if (this.used.size > size) this.givePlainNames();
    const used = new Set<string>();
    const refFor = (given: string): string => {
      const name = cached(this.published, given, () => given);
      used.add(name);
      return COMPONENTS + name;
    };
    const translate = (each: JsonSchema): JsonSchema =>
      rewrite(rewrite(redirect(each, refFor), toOpenApi), withVerbatim);
    const published = translate(schema);
    for (const type of this.foreign.within(schema)) carriers.add(type);
    for (const name of used) {
      const definition = this.definitions.get(this.plainNames.sources.get(name) ?? name) ?? {};
      const metadata = { type: undefined, properties: undefined, ...translate(definition), name };
      const carrier = cached(this.carriers, name, () => emptyClass(name));
      hold(carrier, this.foreign.within(definition));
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
    hold(bringer, this.foreign.within(this.definitions.get(referredName(schema) ?? '') ?? {}));
    Reflect.defineMetadata(SWAGGER.schema, Reflect.getMetadata(SWAGGER.schema, carrier ?? {}), bringer);
    Reflect.defineMetadata(SWAGGER.extraModels, others, bringer);
    return bringer;
  }
}
