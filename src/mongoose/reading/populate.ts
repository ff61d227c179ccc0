import {
  coreOf,
  DefinitionError,
  isList,
  isObject,
  isPlainObject,
  modelOf,
  type Dictionary,
  type TypeNode,
} from '../../core/internal.js';
import { propertyPath } from '../../mongo/paths/issue-paths.js';
import { layoutsOf } from '../../mongo/paths/layout.js';
import { bindingOf, knownBinding, type Binding } from '../binding/binding.js';
import { CLASS_NAME } from '../binding/path-types.js';
import { findStored, targetOf } from '../binding/paths.js';
import { read } from '../instances/instances.js';
import { isDocument } from '../internals/documents.js';
import { modelNamed, type Method, type MongooseModel } from '../internals/models.js';
import type { Displaced } from '../internals/overrides.js';
import { itemTypeOf, joinOf, typeAt } from '../internals/schemas.js';

/** The model to populate a reference from, found by its class. Of several, the one that is named after the class comes first. */
function modelFor(reference: TypeNode, { db }: MongooseModel): MongooseModel | undefined {
  const [, target] = reference.children?.() ?? [];
  const classesOf = (node: TypeNode | undefined): unknown[] =>
    node ? layoutsOf(node).map((layout) => modelOf(layout)?.type) : [];
  const wanted = classesOf(target);
  const models = Object.values(db.models).filter(({ schema }) => {
    const own = classesOf(bindingOf(schema)?.node);
    return own.length === wanted.length && own.every((type) => wanted.includes(type));
  });
  return models.find(({ modelName }) => modelName === target?.name) ?? models[0];
}

const adapted = new WeakSet<object>();

/** Mongoose gives an option that is a function the document, which in a lean query still has its stored form. */
function givenInstance(
  binding: Binding,
  option: unknown,
  after?: (result: unknown, document: unknown) => unknown,
): unknown {
  const isCallback = typeof option === 'function' && !('modelName' in option);
  if (adapted.has(option as object) || (!isCallback && !after)) return option;
  const callback = (given: unknown, ...rest: unknown[]): unknown => {
    const document = isPlainObject(given) ? read(binding.storage, binding.node, given, () => false) : given;
    const result = isCallback ? (option as Method<unknown>).call(document, document, ...rest) : option;
    return after ? after(result, given) : result;
  };
  adapted.add(callback);
  return callback;
}

/** A virtual names the two fields that it joins by their properties. The other model may depend on the document. */
function translateJoin(options: Dictionary, binding: Binding, { db }: MongooseModel): void {
  const stored = (node: TypeNode | undefined, given: unknown): unknown =>
    isList(given)
      ? given.map((each) => stored(node, each))
      : ((node && typeof given === 'string' ? targetOf(node, given)?.path : undefined) ?? given);
  const refOf = (document: unknown): unknown => {
    const { ref, refPath } = options;
    if (adapted.has(ref as object)) return (ref as Method<unknown>).call(document, document);
    if (typeof refPath !== 'string' || !isObject(document)) return ref;
    return isDocument(document) ? document.get(refPath) : document[refPath];
  };
  const foreignField = (given: unknown, document: unknown): unknown => {
    const foreign = modelNamed(db, refOf(document));
    return stored(foreign && bindingOf(foreign.schema)?.node, given);
  };
  const localField = (given: unknown): unknown => stored(binding.node, given);
  options.ref &&= givenInstance(binding, options.ref);
  options.match &&= givenInstance(binding, options.match);
  options.refPath &&= localField(options.refPath);
  const { localField: local, foreignField: foreign } = options;
  const varies = typeof foreign === 'function' || adapted.has(options.ref as object) || options.refPath;
  options.localField =
    typeof local === 'function' ? givenInstance(binding, local, localField) : localField(local);
  options.foreignField = varies
    ? givenInstance(binding, foreign, foreignField)
    : foreignField(foreign, undefined);
}

/** An id whose document is gone stays an id, where Mongoose would give a null that the field cannot hold. */
const keepId = (document: unknown, id: unknown): unknown => document ?? id;

/** Whether the schema's path says which model it refers to. A `ref` made from a class's name may be another class's model. */
function namesModel(holder: MongooseModel, path: string, reference: TypeNode): boolean {
  const type = typeAt(holder.schema, path);
  const options = { ...type?.options, ...(type && itemTypeOf(type).options) };
  const { ref, refPath } = options;
  if (refPath !== undefined || typeof ref !== 'string') return (refPath ?? ref) !== undefined;
  const named = holder.db.models[ref];
  if (!named || ref !== options[CLASS_NAME] || !bindingOf(named.schema)) return named !== undefined;
  return (modelFor(reference, holder) ?? named) === named;
}

/** The options of one `populate`, with a stored path. The other model translates its `select`, `match` and `sort` itself. */
export function storedPopulate(binding: Binding, model: MongooseModel, options: Dictionary): Dictionary {
  const given = String(options.path);
  const [dictionary = '', afterKeys] = given.split('.$*');
  if (afterKeys !== undefined && targetOf(binding.node, dictionary))
    throw new DefinitionError(
      `${given} cannot be populated, since Mongoose holds a dictionary as one value. Keep the references in a list.`,
    );
  const target = targetOf(binding.node, given);
  const changes: Dictionary = { path: target?.path ?? given };
  const virtual = joinOf(model.schema, given);
  if (virtual) translateJoin(virtual, binding, model);
  if (options.localField ?? options.foreignField) {
    const own: Dictionary = { ...virtual, ...options, ref: options.model ?? virtual?.ref };
    translateJoin(own, binding, model);
    Object.assign(changes, { localField: own.localField, foreignField: own.foreignField });
  }
  if (options.match) changes.match = givenInstance(binding, options.match);
  const references = target
    ? layoutsOf(target.node.item ?? target.node).filter(({ isReference }) => isReference)
    : [];
  const [reference, other] = references.map(coreOf);
  if (target && reference) {
    const isNamed = options.model !== undefined || namesModel(model, target.path, reference);
    if (!isNamed && other)
      throw new DefinitionError(
        `${given} may refer to several models. Give its path a refPath, or give populate a model.`,
      );
    if (!isNamed) changes.model = modelFor(reference, model);
    if (!target.node.item && !target.node.takesNull && !options.match)
      changes.transform = options.transform ?? keepId;
  }
  // Mongoose needs the id to match documents by, and knows it only under its stored name.
  if (typeof options.select === 'string') changes.select = options.select.replace(/(?<!\S)-id(?!\S)/, '-_id');
  const copy = Object.create(Object.getPrototypeOf(options) as object) as Dictionary;
  return Object.assign(copy, options, changes);
}

/** A copy is populated under this key of a holder, where no path of the schema is in the way. */
const HOLDER = '__copy';

/** Whether an object that is no document has something at this path, through any lists. */
function holds(value: unknown, [step, ...rest]: readonly string[]): boolean {
  if (step === undefined) return value !== undefined;
  if (isList(value)) return value.some((item) => holds(item, [step, ...rest]));
  return isObject(value) && !isDocument(value) && holds(value[step], rest);
}

/** The property path for a stored one, if that is where these documents have their values. */
function pathInCopies(model: MongooseModel, documents: unknown, stored: unknown): string | undefined {
  if (typeof stored !== 'string') return undefined;
  const keys = stored.split('.');
  const properties = propertyPath(knownBinding(model.schema).node, keys).map(String);
  const isThere = properties.length > 0 && holds(documents, properties) && !holds(documents, keys);
  return isThere ? properties.join('.') : undefined;
}

function eachPath(given: unknown): Dictionary[] {
  return (isList(given) ? given : [given]).flatMap((each) => {
    const options = isObject(each) ? each : { path: each };
    const paths = [options.path]
      .flat()
      .flatMap((path) => String(path).split(' '))
      .filter(Boolean);
    return paths.map((path) => (options.path === path ? options : { ...options, path }));
  });
}

/**
 * Populates documents of any form by any argument of `Model.populate`, through Mongoose's own. Plain copies and
 * instances have property names where Mongoose looks for stored ones.
 */
export async function populateAny(
  model: MongooseModel,
  populate: Displaced,
  documents: unknown,
  given: unknown,
): Promise<unknown> {
  const binding = knownBinding(model.schema);
  const direct: Dictionary[] = [];
  for (const options of eachPath(given).map((each) => storedPopulate(binding, model, each))) {
    const join = joinOf(model.schema, String(options.path));
    const local = join ? (options.localField ?? join.localField) : options.path;
    const path = pathInCopies(model, documents, local);
    const node = findStored(binding.node, String(options.path))?.node;
    const [reference] = node ? layoutsOf(node.item ?? node) : [];
    if (path === undefined || !reference) {
      direct.push(path === undefined ? options : Object.assign(options, { localField: path }));
      continue;
    }
    const holders = [documents].flat().map((copy) => ({ [HOLDER]: copy }));
    const target = options.model ?? modelFor(reference, model);
    await populate(holders, { ...options, path: `${HOLDER}.${path}`, model: target, strictPopulate: false });
  }
  return await populate(documents, direct);
}
