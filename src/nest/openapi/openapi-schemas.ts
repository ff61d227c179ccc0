import type { Call } from '../../core/mapper/call.js';
import { applyNaming } from '../../core/options/naming.js';
import { DIALECTS } from '../../core/schema/dialects.js';
import { inlined, redirect, rewrite } from '../../core/schema/rewrite.js';
import { SchemaBuilder, type JsonSchema } from '../../core/schema/schema-builder.js';
import { cached } from '../../core/values/cache.js';
import { isList, isObject } from '../../core/values/shapes.js';
import { SWAGGER } from '../internals.js';

/** The schemas of one OpenAPI document. A model is `User` on input, and `UserOutput` or `UserAdminOutput` on output. */
export class OpenApiSchemas {
  private readonly definitions: Map<string, JsonSchema> = new Map();
  private readonly builders: Map<string, SchemaBuilder> = new Map();
  private readonly carriers: Map<string, object> = new Map();

  /** In draft 2020-12, until {@link publish} translates it. */
  describe(type: unknown, io: 'input' | 'output', call: Call, showsAnyView: boolean = false): JsonSchema {
    const { settings } = call;
    const { unknown, readOnly, nulls, view } = settings;
    const builder = cached(
      this.builders,
      JSON.stringify([io, unknown, readOnly, nulls, view, showsAnyView]),
      () => {
        const views = (showsAnyView ? ['any'] : view).map((name) => applyNaming(name, 'PascalCase')).join('');
        return Object.assign(
          new SchemaBuilder(io, settings, this.definitions, io === 'input' ? '' : `${views}Output`),
          { showsAnyView },
        );
      },
    );
    return call.entry(type).node.schema(builder);
  }

  /** The keys of an object, or of the objects in a union, each with its schema. Leaves no trace among the names. */
  static keysOf(type: unknown, call: Call): { name: string; schema: JsonSchema; required: boolean }[] {
    const builder = new SchemaBuilder('input', call.settings);
    const shapes = (schema: JsonSchema): JsonSchema[] => {
      const options = schema.oneOf ?? schema.anyOf;
      if (!isList(options) || schema.properties) return [schema];
      return options
        .filter(isObject)
        .flatMap(shapes)
        .map((shape) => ({ ...shape, required: [schema.required, shape.required].flat() }));
    };
    const all = shapes(inlined(call.entry(type).node.schema(builder), builder.definitions));
    const variants = new Map<string, Map<string, JsonSchema>>();
    for (const [name, schema] of all.flatMap(({ properties }) =>
      Object.entries(isObject(properties) ? properties : {}),
    )) {
      if (isObject(schema) && !schema.readOnly)
        cached(variants, name, () => new Map()).set(JSON.stringify(schema), schema);
    }
    return [...variants].map(([name, schemas]) => {
      const [first = {}, ...others] = schemas.values();
      const required = all.every((shape) => isList(shape.required) && shape.required.includes(name));
      return { name, required, schema: others.length === 0 ? first : { anyOf: [first, ...others] } };
    });
  }

  /**
   * The schema in OpenAPI 3.0. Swagger takes components only from classes, so `carriers` gets an empty class
   * for each model that the schema uses, with that model's schema as its `@ApiSchema`.
   */
  publish(schema: JsonSchema, carriers: Set<object>): JsonSchema {
    const used = new Set<string>();
    const translate = (each: JsonSchema): JsonSchema => {
      const redirected = redirect(each, (name) => `#/components/schemas/${(used.add(name), name)}`);
      // A discriminator may only choose between references.
      return rewrite(redirected, (part) => {
        const { discriminator, ...rest } = DIALECTS['openapi-3.0'].translate(part);
        return discriminator &&
          isList(rest.oneOf) &&
          rest.oneOf.every((option) => isObject(option) && option.$ref)
          ? { ...rest, discriminator }
          : rest;
      });
    };
    const published = translate(schema);
    for (const name of used) {
      const definition = translate(this.definitions.get(name) ?? {});
      carriers.add(
        cached(this.carriers, name, () => {
          const carrier = class {};
          Reflect.defineMetadata(SWAGGER.schema, [{ type: undefined, ...definition, name }], carrier);
          return carrier;
        }),
      );
    }
    return published;
  }
}
