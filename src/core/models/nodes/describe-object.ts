import { both, orNull } from '../../schema/combine.js';
import type { JsonSchema, SchemaBuilder } from '../../schema/schema-builder.js';
import { coreOf } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { FAIL } from '../../walk/fail.js';
import type { KeyTree } from '../key-tree.js';
import { allPaths, type Catchall, type Field, fillerOf, isVisible, type Model } from '../model.js';
import { isMerged } from '../object-node.js';
import { rejectsReadOnly, rejectsUnknown } from '../read/input-policy.js';

/** One object of the outside shape: the model's own, or one on the way to a path. */
class Level {
  readonly properties: Map<string, JsonSchema | Level> = new Map();
  readonly required: Set<string> = new Set();

  put([key = '', ...rest]: readonly string[], schema: JsonSchema, isRequired: boolean): void {
    if (isRequired) this.required.add(key);
    const child = rest.length === 0 ? undefined : cached(this.properties, key, () => new Level());
    if (child instanceof Level) child.put(rest, schema, isRequired);
    else this.properties.set(key, schema);
  }

  toSchema(isClosed: boolean): JsonSchema {
    const properties = [...this.properties].map(
      ([key, value]) => [key, value instanceof Level ? value.toSchema(isClosed) : value] as const,
    );
    return {
      type: 'object',
      properties: Object.fromEntries(properties),
      ...(this.required.size > 0 && { required: [...this.required] }),
      ...(isClosed && { additionalProperties: false }),
    };
  }
}

/** The schema that says that there is something at `path`. */
function presence([key = '', ...rest]: readonly string[]): JsonSchema {
  return {
    type: 'object',
    required: [key],
    ...(rest.length > 0 && { properties: { [key]: presence(rest) } }),
  };
}

function anyPresent(paths: readonly (readonly string[])[]): JsonSchema {
  return { anyOf: paths.map(presence) };
}

function isDescribed(
  member: Field | Catchall | undefined,
  { io, settings, showsAnyView }: SchemaBuilder,
): boolean {
  if (member === undefined) return false;
  return io === 'input' ? member.isRead : isVisible(member, showsAnyView ? member.views : settings.view);
}

function describeField(field: Field, model: Model, builder: SchemaBuilder): JsonSchema {
  const { docs, makeDefault, node } = field;
  const { io, settings } = builder;
  const output = io === 'output' ? field.outputNode : undefined;
  const schema = ((io === 'output' ? output : field.reader) ?? node).schema(builder);
  const isShown = io === 'input' && !field.isSecret;
  const fallback = isShown && makeDefault?.written ? makeDefault.written(node, settings) : FAIL;
  // An `@Output` need not give what the field reads.
  const isAsDeclared = !(output && field.isRead);
  const described = {
    ...(io === 'input' && settings.nulls === 'absent' && field.isOptional ? orNull(schema) : schema),
    ...(docs?.description !== undefined && { description: docs.description }),
    ...(docs?.example !== undefined && isAsDeclared && { examples: [docs.example] }),
    ...(docs?.deprecated && { deprecated: true }),
    ...(fallback !== FAIL && { default: fallback }),
  };
  const isWhole = isAsDeclared && !(model.patched && isMerged(node));
  return builder.withKeywords(described, docs?.schema, isWhole);
}

/**
 * Puts the fields into `level`, and returns what `required` cannot say.
 *
 * @param isCertain - False inside an optional spread field, whose parts are required only when any is there.
 */
function describeFields(
  model: Model,
  level: Level,
  builder: SchemaBuilder,
  isCertain: boolean,
): JsonSchema[] {
  const { io, settings, showsAnyView } = builder;
  return model.fields.flatMap((field): JsonSchema[] => {
    if (!isDescribed(field, builder)) return [];
    const isFilled =
      !field.hooks?.output &&
      (fillerOf(field, settings) !== undefined ||
        (settings.fillDefaults && field.timestamp !== undefined && !field.mayBeBlank && !model.patched));
    const isRequired =
      io === 'input'
        ? !field.isOptional && !(showsAnyView && model.locks?.has(field.property))
        : field.tagNames !== undefined ||
          ((!field.isOptional || isFilled) && !field.hooks?.omitIf.length && isVisible(field, settings.view));
    if (field.spread) {
      const demands = describeFields(field.spread, level, builder, isCertain && isRequired);
      return isRequired || demands.length === 0
        ? demands
        : [{ anyOf: [{ not: anyPresent(allPaths(field)) }, { allOf: demands }] }];
    }
    const paths = io === 'input' ? field.paths : field.paths.slice(0, 1);
    const isListed = isRequired && isCertain && paths.length === 1;
    for (const path of paths) level.put(path, describeField(field, model, builder), isListed);
    return isRequired && !isListed ? [anyPresent(paths)] : [];
  });
}

function putUnread(
  tree: KeyTree,
  prefix: readonly string[],
  level: Level,
  schemaFor: (use: string) => JsonSchema | undefined,
): void {
  for (const [key, use] of tree) {
    if (typeof use === 'object') putUnread(use, [...prefix, key], level, schemaFor);
    const schema = use === 'readOnly' || use === 'tolerated' ? schemaFor(use) : undefined;
    if (schema) level.put([...prefix, key], schema, false);
  }
}

/** `@Rest` does not take a key that a field has elsewhere, so that key is treated as any unknown one would be. */
function describeReserved({ reserved, keys }: Model, rest: JsonSchema, isClosed: boolean): JsonSchema {
  const others = [...reserved.keys()].filter((key) => !keys.has(key));
  if (others.length === 0 || (!isClosed && Object.keys(rest).length === 0)) return {};
  const pattern = `^(${others.map((key) => key.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&')).join('|')})$`;
  return { patternProperties: { [pattern]: isClosed ? { not: {} } : {} } };
}

/** The schema of the model, for the direction and the view of the builder. */
export function describeObject(model: Model, builder: SchemaBuilder): JsonSchema {
  const { io, settings } = builder;
  const level = new Level();
  const demands = describeFields(model, level, builder, true);
  const rest = isDescribed(model.rest, builder)
    ? model.rest && coreOf(model.rest.node).item?.schema(builder)
    : undefined;
  const isClosed = io === 'input' ? rejectsUnknown(model, settings) : !isDescribed(model.source, builder);
  if (io === 'input') {
    // Keys that are not read need a line only where they are treated unlike unknown ones.
    putUnread(model.keys, [], level, (use) => {
      const isRefused = use === 'readOnly' && rejectsReadOnly(model, settings);
      if (isRefused) return isClosed && !rest ? undefined : { readOnly: true, not: {} };
      return isClosed || rest ? { readOnly: true } : undefined;
    });
  }
  const schema = {
    ...(model.description !== undefined && { description: model.description }),
    ...level.toSchema(isClosed),
    ...(rest && { additionalProperties: rest }),
    ...(rest && io === 'input' && describeReserved(model, rest, isClosed)),
  };
  const whole = demands.reduce((all, demand) => both(all, demand), schema);
  // Checks see neither what is written, which may lack fields, nor a patch.
  return builder.withChecks(whole, (io === 'input' && !model.patched && model.checks) || []);
}
