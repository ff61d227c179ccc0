import type { Schema, SchemaType } from 'mongoose';
import {
  coreOf,
  DefinitionError,
  mainPath,
  modelOf,
  type Class,
  type Field,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import type { MongoMapperOptions } from '../../mongo/mapper-types.js';
import { isStored, keyedFields } from '../../mongo/paths/layout.js';
import { under } from '../../mongo/paths/property-paths.js';
import { BINDING, bindingOf, keyOf, resolve, type Resolved } from '../binding/binding.js';
import { isNamesake } from '../binding/namesakes.js';
import { outputFaults } from '../binding/output-faults.js';
import { listedItem, scalarPath } from '../binding/path-types.js';
import { storageFor, type Storage } from '../binding/storage.js';
import { bindDocuments } from '../documents/document-members.js';
import { requireInternals } from '../internals/models.js';
import { childSchemaOf, isNestedPath, itemTypeOf, typeAt } from '../internals/schemas.js';
import { bindModels } from './bind-models.js';
import { faultsOf } from './faults.js';

const NUMBERS = ['Number', 'Double', 'Int32'];

function typeFault(node: TypeNode, type: SchemaType): string | undefined {
  const item = listedItem(node);
  const wanted = (scalarPath(item ?? node)?.type as { schemaName?: string } | undefined)?.schemaName;
  const actual = itemTypeOf(type).instance;
  if (wanted === undefined || actual === 'Mixed') return undefined;
  const isAlike = wanted === actual || (NUMBERS.includes(wanted) && NUMBERS.includes(actual));
  const show = (name: string, isList: boolean): string => (isList ? `[${name}]` : name);
  return isAlike && (item !== undefined) === (type.instance === 'Array')
    ? undefined
    : `is stored as ${show(wanted, item !== undefined)}, but the schema has ${show(actual, type.instance === 'Array')}. Make the two agree.`;
}

function disagreements(model: Model, schema: Schema, prefix: string, open: readonly Model[]): string[] {
  if (open.includes(model)) return [];
  return keyedFields(model).flatMap((field) => {
    const path = under(prefix, mainPath(field).join('.'));
    const where = `${model.name}.${field.property}`;
    const type = typeAt(schema, path);
    const inner = modelOf(listedItem(field.node) ?? field.node);
    const hasOldPath = prefix === '' && ['real', 'nested'].includes(schema.pathType(field.property));
    if (hasOldPath && isNamesake(model, field.property))
      return [
        `${where}: is stored as ${path}, so the schema needs that path in place of ${field.property}. The old key is read without one.`,
      ];
    if (schema.pathType(path) === 'nested')
      return inner ? disagreements(inner, schema, path, [...open, model]) : [];
    if (type === undefined && (field.tagNames || (path === '_id' && field.isOptional))) return [];
    if (type === undefined) {
      const hint = typeAt(schema, under(prefix, field.property))
        ? `has ${field.property}. Give both one name`
        : `has no such path. Add it${model.isCase ? ", even if the base's schema has it" : ''}, or give the field @Ignore({ in: 'mongo' })`;
      return [`${where}: is stored as ${path}, but the schema ${hint}.`];
    }
    const child = childSchemaOf(type);
    if (inner && child) return disagreements(inner, child, '', [...open, model]);
    return [typeFault(field.node, type) ?? []].flat().map((fault) => `${where}: ${fault}`);
  });
}

/**
 * Whether Mongoose's own path holds the field as its property shows it. A subdocument's schema is bound to its model here.
 *
 * @param prefix - The nested path that the field is in.
 */
function adopt(field: Field, schema: Schema, storage: Storage, prefix: string = ''): boolean {
  const key = keyOf(field);
  if (key === undefined) return false;
  const path = under(prefix, key);
  const type = typeAt(schema, path);
  const node = listedItem(field.node) ?? field.node;
  const [model, child] = [modelOf(node), childSchemaOf(type)];
  if (type === undefined) {
    if (key !== field.property || !model) return false;
    if (isNestedPath(schema, path))
      for (const inner of model.fields.filter(isStored)) adopt(inner, schema, storage, path);
    return true;
  }
  if (!model?.type || !child) return scalarPath(node) !== undefined && itemTypeOf(type).instance !== 'Mixed';
  if (bindingOf(child) === undefined)
    bindSchema(child, { storage, type: model.type, node: coreOf(node), model }, true);
  // The class of its subdocuments was made with the path, and knows nothing that the schema has gained since.
  schema.path(path, (type as unknown as { clone(): SchemaType }).clone());
  return true;
}

/** As in a schema from `mongooseSchema`, each old key but a namesake is a path, or Mongoose would refuse or drop it in a filter or an update. */
function addOldKeys(schema: Schema, model: Model): void {
  for (const [key = ''] of keyedFields(model).flatMap(({ paths }) => paths.slice(1)))
    if (schema.pathType(key) === 'adhocOrUndefined' && !isNamesake(model, key)) schema.add({ [key]: {} });
}

function bindSchema(schema: Schema, resolved: Resolved, isSubdocument: boolean): void {
  const native = new Set<Field>();
  addOldKeys(schema, resolved.model);
  // The schema gets its binding at once, so that `adopt` stops at a schema that holds itself.
  schema.methods[BINDING] = () => ({ ...resolved, native });
  for (const field of resolved.model.fields.filter(isStored))
    if (adopt(field, schema, resolved.storage)) native.add(field);
  bindDocuments(schema, { ...resolved, native }, isSubdocument);
}

/**
 * A plugin that maps a hand-written or `@Prop` schema by its model. Paths that disagree with the model's stored names
 * or types are a `DefinitionError`.
 *
 * Documents that an earlier schema wrote can still be read, with their `__v` and the `_id`s of their subdocuments.
 * Each old key that the schema lacks is added as a Mixed path. A Mixed path's own `required: true` does not see a
 * value under an old key, so leave it out: the model requires the field. A `toObject` method of the schema's own is
 * refused, as a `toJSON` is.
 *
 * @param mapperOptions - Those of `mongoMapper`. By default, `bson` is Mongoose's and `nulls` is `'absent'`.
 * @example
 * const schema = SchemaFactory.createForClass(User).plugin(mappedBy(User));
 */
export function mappedBy(type: Class, mapperOptions?: MongoMapperOptions): (schema: Schema) => void {
  return (schema) => {
    requireInternals();
    const resolved = resolve('mappedBy', type, storageFor(mapperOptions));
    const { model } = resolved;
    const faults = [
      ...faultsOf(model),
      ...disagreements(model, schema, '', []),
      ...outputFaults(schema, model),
    ];
    if (faults.length > 0) throw new DefinitionError(faults);
    schema.set('strictQuery', false);
    bindSchema(schema, resolved, false);
    bindModels(schema);
  };
}
