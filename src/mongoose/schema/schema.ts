import mongoose, { type Schema, type SchemaOptions } from 'mongoose';
import {
  allPaths,
  coreOf,
  DefinitionError,
  getPath,
  mainPath,
  modelOf,
  valueIfAbsent,
  type Class,
  type Dictionary,
  type Field,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import type { MongoMapperOptions } from '../../mongo/mapper-types.js';
import { isStored, keyedFields, layoutsOf, tagsOf } from '../../mongo/paths/layout.js';
import { fingerprintOf } from '../../mongo/paths/stored-values.js';
import { indexesOf } from '../../mongo/schema/indexes.js';
import { fieldOf, keyOf, resolve, translating, type Resolved } from '../binding/binding.js';
import { isNamesake } from '../binding/namesakes.js';
import { listedItem, scalarPath } from '../binding/path-types.js';
import { isObjectIdKey, storageFor, type Storage } from '../binding/storage.js';
import { FIXED, stampedKeys, timestampsOf } from '../binding/timestamps.js';
import { bindDocuments } from '../documents/document-members.js';
import { contentsOf, isDocument } from '../internals/documents.js';
import { requireInternals } from '../internals/models.js';
import { asStored, shielded } from '../internals/stored-values.js';
import { bindModels } from './bind-models.js';
import { faultsOf } from './faults.js';

const { Mixed } = mongoose.Schema.Types;

/** When a transaction is tried again, Mongoose sets the version key of each subdocument whose schema names one. */
const SUBDOCUMENT = { _id: false, versionKey: false } as const;

/** A model inside itself, or one that Mongoose could not hold, is kept as one value. */
function subdocumentPath(storage: Storage, node: TypeNode, open: readonly Model[]): Dictionary | undefined {
  const model = modelOf(node);
  if (!model?.type || open.some(({ type }) => type === model.type)) return undefined;
  if (model.creator || faultsOf(model).length > 0) return undefined;
  return { type: build({ storage, type: model.type, node: coreOf(node), model }, SUBDOCUMENT, open) };
}

function nativePath(storage: Storage, field: Field, open: readonly Model[]): Dictionary | undefined {
  const item = listedItem(field.node);
  const node = item ?? field.node;
  const path =
    scalarPath(node) ?? (keyOf(field) === '_id' ? undefined : subdocumentPath(storage, node, open));
  return item && path
    ? { type: [path.type instanceof mongoose.Schema ? path.type : path], default: undefined }
    : path;
}

/** Mongoose's own `required` refuses empty text, empty bytes and null, which the field may well take. */
function requirement({ node, paths }: Field, type: unknown): unknown {
  const { Types } = mongoose.Schema;
  if (!node.takesNull && type !== Types.String && type !== Types.Buffer && type !== Mixed) return true;
  return function (this: unknown): boolean {
    // A held value may still stand under an old key.
    const values = isDocument(this) ? paths.map((path) => getPath(contentsOf(this), path)) : [''];
    return values.every((value) => value === undefined || (value === null && !node.takesNull));
  };
}

function defaultOf(field: Field, resolved: Resolved, isSubdocument: boolean): () => unknown {
  return () => {
    const absent = valueIfAbsent(field, resolved.model);
    const value = translating(resolved, (encoder) => encoder.at(field.property, field.node, absent));
    return isSubdocument ? asStored(value) : shielded(value);
  };
}

/** Each stored key with the options of its path, and the fields that have a path of Mongoose's own kind. */
function pathsOf(
  resolved: Resolved,
  { _id: hasId, timestamps }: SchemaOptions,
  open: readonly Model[],
): { paths: Map<string, Dictionary>; native: Set<Field> } {
  const { model, storage } = resolved;
  const paths = new Map<string, Dictionary>();
  const native = new Set<Field>();
  for (const field of model.fields.filter(isStored)) {
    const key = keyOf(field);
    for (const [other = ''] of allPaths(field))
      if (!isNamesake(model, other)) paths.set(other, { type: Mixed });
    for (const part of field.spread ? keyedFields(field.spread) : []) {
      const [own, path] = [keyOf(part), scalarPath(part.node)];
      if (own !== undefined && path) paths.set(own, path);
    }
    if (key === undefined) continue;
    const path = nativePath(storage, field, open);
    if (path) native.add(field);
    const { type = Mixed } = path ?? {};
    const isMade = isObjectIdKey(field) || stampedKeys(timestamps).includes(key);
    const [tag] = field.tagNames ?? [];
    // A held value reads its old keys itself, and a default under its main key would hide them.
    const hasDefault =
      (path !== undefined || field.paths.length === 1) && valueIfAbsent(field, model) !== undefined;
    paths.set(key, {
      ...path,
      type,
      ...(isObjectIdKey(field) && hasId !== false && { auto: true }),
      ...(!field.isOptional && !isMade && { required: requirement(field, type) }),
      ...(hasDefault && { default: defaultOf(field, resolved, [type].flat()[0] instanceof mongoose.Schema) }),
      ...(tag !== undefined && { default: tag }),
      ...(field.timestamp === 'created' && isMade && { [FIXED]: true }),
    });
  }
  return { paths, native };
}

function isSameSubdocument({ storage }: Resolved, field: Field, other: Field): boolean {
  const traitsOf = (each: Field): unknown[] => [
    modelOf(listedItem(each.node) ?? each.node),
    ...[each.node.kind, each.node.takesNull, each.isOptional, keyOf(each)],
    each.makeDefault && fingerprintOf(storage.tryEncode(each.node, each.makeDefault())),
  ];
  const [own, others] = [traitsOf(field), traitsOf(other)];
  return own[0] !== undefined && own.every((trait, index) => trait === others[index]);
}

/**
 * @param open - The models that this one is inside.
 * @param base - The model of its base class, if it is a subtype's. Mongoose gives it the paths of that one's schema.
 */
function build(resolved: Resolved, given: SchemaOptions, open: readonly Model[], base?: Model): Schema {
  const { model } = resolved;
  const timestamps = timestampsOf(model, given.timestamps);
  const options: SchemaOptions = {
    minimize: false,
    strict: model.rest ? false : 'throw',
    strictQuery: false,
    suppressReservedKeysWarning: true,
    ...given,
    ...(timestamps && { timestamps }),
  };
  const { paths, native } = pathsOf(resolved, options, [...open, model]);
  if (base) paths.delete(String(given.discriminatorKey));
  // Mongoose would merge two schemas for one subdocument, and then warn of each method that they have.
  for (const field of native) {
    const inherited = base && fieldOf(base, field.property);
    if (inherited && isSameSubdocument(resolved, field, inherited)) paths.delete(keyOf(field) ?? '');
  }
  const schema = new mongoose.Schema(Object.fromEntries(paths), options as never) as Schema;
  bindDocuments(schema, { ...resolved, native }, open.length > 0);
  return schema;
}

/** One class of a family of subtypes. A base class that is the fallback has no tag. */
interface Case {
  readonly model: Model;
  readonly node: TypeNode;
  readonly tag: Field | undefined;
}

/** The cases of a class with subtypes. Throws if Mongoose's discriminators cannot stand for them. */
function casesOf({ type, node }: Resolved): Case[] {
  const cases = (modelOf(node) ? [] : layoutsOf(node)).flatMap((each) => {
    const model = modelOf(each);
    return model ? [{ model, node: each, tag: tagsOf(model)[0] }] : [];
  });
  const fix = (what: string): never => {
    throw new DefinitionError(`${type.name}: Mongoose's discriminators need ${what}, or use mongoMapper.`);
  };
  if (coreOf(node).wrapsCase) fix('the tag beside the fields. Give @Subtypes a tag and no content');
  if (cases.some(({ model }) => tagsOf(model).length > 1))
    fix('one tag. List every subtype on the base class');
  if (cases.some(({ model, tag }) => !tag && model.type !== type))
    fix('the base class itself as the fallback. Make it so');
  return cases;
}

/** The path of the tag. Where there is a fallback, it may hold any text, or be absent. */
function tagPath(base: Class, cases: readonly Case[]): Dictionary {
  const names = cases.flatMap(({ tag }) => tag?.tagNames ?? []);
  const [own] = cases.filter(({ model }) => model.type === base).flatMap(({ tag }) => tag?.tagNames ?? []);
  return {
    type: String,
    // No document can be read without it, so Mongoose adds it to every `select`.
    select: true,
    ...(cases.every(({ tag }) => tag) && { required: true, enum: names }),
    ...(own !== undefined && { default: own }),
  };
}

/** A discriminator has one value, so a case gets one for each name of its tag. Two classes may have one name. */
function addDiscriminators(
  schema: Schema,
  base: Resolved,
  cases: readonly Case[],
  options: SchemaOptions,
): void {
  const taken = new Set<string>();
  for (const { model, node, tag } of cases.filter((each) => each.model.type !== base.type))
    for (const value of tag?.tagNames ?? []) {
      const child = build({ ...base, type: model.type as Class, node, model }, options, [], base.model);
      let { name } = model;
      while (taken.has(name)) name += `_${value}`;
      taken.add(name);
      schema.discriminator(name, child, { value });
    }
}

/**
 * A Mongoose schema that stores what `mongoMapper` stores. Its documents and queries take property names.
 *
 * - A scalar, an enum, a `t.ref` or a list of one gets Mongoose's own type, with `required`, `default`, `enum` and
 *   `ref`. `@Index`, `@CreatedAt` and `@UpdatedAt` give indexes and the option `timestamps`.
 * - A tagged field, and a model inside itself or with a creator, is a Mixed path, as other collections and codecs are.
 * - `@Flatten`, `@Combine`, `@Rest` and a path in `@Rename` give their stored keys, and a property that works as on
 *   the class.
 * - A discriminator whose name is taken gains `_` and its tag. Nest's option `discriminators` is not needed.
 * - These are a `DefinitionError`: a stored key with a dot, a property called `save`, a `@Source`, and subtypes whose
 *   tag is not beside their fields.
 *
 * @param mapperOptions - Those of `mongoMapper`. By default, `bson` is Mongoose's and `nulls` is `'absent'`.
 * @example
 * MongooseModule.forFeature([{ name: User.name, schema: mongooseSchema(User) }]);
 */
export function mongooseSchema<T>(
  type: Class<T>,
  schemaOptions: SchemaOptions = {},
  mapperOptions?: MongoMapperOptions,
): Schema<T> {
  requireInternals();
  const resolved = resolve('mongooseSchema', type, storageFor(mapperOptions));
  const cases = casesOf(resolved);
  const faults = [...new Set([resolved, ...cases].flatMap(({ model }) => faultsOf(model)))];
  if (faults.length > 0) throw new DefinitionError(faults);
  const key = cases.flatMap(({ tag }) => (tag ? mainPath(tag) : []))[0];
  const options = { ...schemaOptions, ...(key !== undefined && { discriminatorKey: key }) };
  const schema = build(resolved, options, []);
  bindModels(schema);
  if (key !== undefined) schema.add({ [key]: tagPath(type, cases) });
  addDiscriminators(schema, resolved, cases, options);
  for (const { key: keys, ...index } of indexesOf(resolved.storage.call, type)) schema.index(keys, index);
  return schema as Schema<T>;
}
