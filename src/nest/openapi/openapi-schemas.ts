import {
  applyNaming,
  cached,
  DEFAULTS,
  inlined,
  isList,
  isObject,
  orUndefined,
  REF_PREFIX,
  referredName,
  rewrite,
  type Call,
  type JsonSchema,
  type TypeNode,
} from '../../core/internal.js';
import type { StrictJsonModuleOptions } from '../config/options.js';
import { asAnswered } from '../requests/plan/list-routes.js';
import { ownWritersOf, writersOf, type Reading } from '../requests/plan/reading.js';
import { plannerOf, type RoutePlan } from '../requests/plan/route-plan.js';
import type { Returned } from '../routes/routes.js';
import { Carriers } from './carriers.js';
import { NamedEnums, SHARED } from './named-enums.js';
import { OpenApiBuilder } from './openapi-builder.js';
import { ForeignClasses } from './plain/foreign-classes.js';
import { SchemaNames } from './schema-names.js';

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

/** The views in the order in which the type names them, the nearest model's first. A schema's name has them in that order. */
function nearestFirst(views: readonly string[], root: TypeNode): readonly string[] {
  if (views.length < 2) return views;
  const [nodes, found] = [new Set([root]), new Set<string>()];
  for (const node of nodes) {
    for (const view of ownWritersOf(node)) if (views.includes(view)) found.add(view);
    if (found.size === views.length) break;
    node.children?.().forEach((child) => nodes.add(child));
  }
  return [...found];
}

/** The schemas of one OpenAPI document. A model is `User` on input, and `UserOutput` or `UserAdminOutput` on output. */
export class OpenApiSchemas {
  /** The representations that a `@Returns` names. An input is named after one of these, but after no other. */
  readonly versions: Set<string | undefined> = new Set();
  private readonly definitions: Map<string, JsonSchema> = new Map();
  private readonly builders: Map<string, OpenApiBuilder> = new Map();
  readonly foreign: ForeignClasses = new ForeignClasses();
  readonly enums: NamedEnums = new NamedEnums(this.definitions);
  readonly isPlain: boolean;
  readonly names: SchemaNames;
  readonly carriers: Carriers;

  constructor(readonly options: StrictJsonModuleOptions) {
    this.isPlain = options.plainSchemaNames === true;
    this.names = new SchemaNames(this.definitions, this.isPlain, this.enums);
    this.carriers = new Carriers(this.names, this.foreign);
  }

  /** The schema of a type as a body. */
  input(type: unknown): JsonSchema {
    return this.describe(type, 'input', this.bodyCall(type));
  }

  bodyCall(type: unknown): Call {
    const call = plannerOf(this.options).call.with({ unknown: this.options.unknown ?? 'reject' });
    return this.inputCall({ call, type, writers: writersOf(call, type) });
  }

  /** The call that an argument is described by. Where a function picks its view, that has every field that any view may set. */
  inputCall({ call, type, writers, options }: Pick<Reading, 'call' | 'type' | 'writers' | 'options'>): Call {
    if (writers.length === 0) return call;
    const { view = this.options.view } = options ?? {};
    const isChosenLater = typeof view === 'function';
    const chosen = writers.filter((name) => isChosenLater || [view].flat().includes(name));
    const named = nearestFirst(chosen, call.entry(type).node);
    return call.with({ view: isChosenLater ? [...named, ANY_VIEW] : named });
  }

  /** The call that an argument of this route is described by. A list's query has the views of the answer. */
  argumentCall(reading: Reading, route: RoutePlan): Call {
    const call = this.inputCall(reading);
    if (!reading.isList) return call;
    const { view = this.options.view } = route.returns[0] ?? {};
    const writers = nearestFirst(reading.writers, reading.call.entry(reading.type).node);
    const shown = typeof view === 'function' ? [...writers, ANY_VIEW] : [view ?? []].flat();
    return orUndefined(() => asAnswered(reading, route, shown, call.settings.view)) ?? call;
  }

  /** The schema of what is written for a type, under this `@Returns` or else by the app's options. */
  output(type: unknown, returned?: Writing): JsonSchema {
    const { view = this.options.view, representation } = returned ?? {};
    const call = plannerOf(this.options).call.with({ representation });
    return this.describe(type, 'output', call.with({ view: typeof view === 'function' ? ANY_VIEW : view }));
  }

  /** The schema of a type. It is in draft 2020-12, until `carriers.publish` translates it. */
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
    const builder = cached(this.builders, id, () => {
      const { isPlain, foreign, enums, definitions, names } = this;
      const onNewType = (node: TypeNode): void => {
        names.add(node, origin);
      };
      const made = new OpenApiBuilder(
        io,
        settings,
        { isPlain, foreign, enums, written, onNewType },
        definitions,
        suffix,
      );
      const origin = { builder: made, suffix, rank: this.builders.size };
      return made;
    });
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
    builder.share = (name, schema) => {
      const reference = this.share(name, schema);
      // Swagger gives an enum no description where a parameter has it first.
      this.enums.meet(reference);
      return { $ref: SHARED + String(referredName(reference)) };
    };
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
}
