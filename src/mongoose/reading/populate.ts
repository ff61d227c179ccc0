import {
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
import { findStored, targetOf, toStored } from '../binding/paths.js';
import { read } from '../instances/instances.js';
import { isDocument } from '../internals/documents.js';
import { modelNamed, type Method, type MongooseModel } from '../internals/models.js';
import type { Displaced } from '../internals/overrides.js';
import { itemTypeOf, joinOf, typeAt, withDiscriminators } from '../internals/schemas.js';
import { byBothNames } from './both-names.js';
import { keepId, keepingIds, sortedKeepers } from './kept-ids.js';

const classesOf = (node: TypeNode | undefined): unknown[] =>
  node ? layoutsOf(node).map((layout) => modelOf(layout)?.type) : [];

/** The type that a reference leads to, or one for each case of a union of references. */
const referredBy = (node: TypeNode | undefined): TypeNode[] =>
  (node ? layoutsOf(node.item ?? node) : []).flatMap(
    (each) => (each.isReference && each.children?.()[1]) || [],
  );

/** Whether the model is mapped by this very type. */
function isModelOf(type: TypeNode, { schema }: MongooseModel): boolean {
  const [own, wanted] = [classesOf(bindingOf(schema)?.node), classesOf(type)];
  return own.length === wanted.length && own.every((each) => wanted.includes(each));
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
    const document = isPlainObject(given) ? read(binding.storage, binding.node, given, () => 'none') : given;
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

/** Whether `onUnreadable` may keep a referred document that exists out of the result, so that a save would lose its id. */
const mayLeaveOut = ({ db }: MongooseModel, referred: readonly TypeNode[]): boolean =>
  Object.values(db.models).some(
    (each) => bindingOf(each.schema)?.storage.onUnreadable && referred.some((type) => isModelOf(type, each)),
  );

const warnedOf = new WeakSet<MongooseModel>();

/**
 * The model that a `ref` names, as in Mongoose, or else the first model of the referred class, with a warning if the class
 * has other collections. Throws for a union of references.
 */
function modelFor(
  { db }: MongooseModel,
  path: string,
  referred: readonly TypeNode[],
  { ref, [CLASS_NAME]: className }: Dictionary,
): MongooseModel | undefined {
  const models = Object.values(db.models).filter((each) => referred.some((type) => isModelOf(type, each)));
  const own = referred.length === 1 ? referred[0]?.name : undefined;
  const named = modelNamed(db, ref ?? own);
  // The class's name is not the app's choice, and may be that of another class's model.
  const isAnothers = named && (ref === undefined || (ref === className && bindingOf(named.schema)));
  if (named && (!isAnothers || models.includes(named))) return named;
  const [first] = models;
  const isOpen = models.some(({ collection }) => collection.name !== first?.collection.name);
  const fault = `${path} may refer to several models. Give populate a model, or give its path a ref or a refPath.`;
  if (referred.length > 1) throw new DefinitionError(fault);
  if (first && isOpen && !warnedOf.has(first)) {
    warnedOf.add(first);
    process.emitWarning(`${fault} ${first.modelName} is used, as it was made first.`);
  }
  return first;
}

/** The options of a path and of its items, in each schema that has it. */
const allOptionsAt = ({ schema }: MongooseModel, path: string): Dictionary[] =>
  withDiscriminators(schema)
    .flatMap((each) => typeAt(each, path) ?? [])
    .flatMap((type) => [type.options, itemTypeOf(type).options]);

function optionsAt({ schema }: MongooseModel, path: string): Dictionary {
  const type = typeAt(schema, path);
  return { ...type?.options, ...(type && itemTypeOf(type).options) };
}

/** Whether Mongoose works out the model of a path with these options for each document. */
const choosesModel = ({ ref, refPath }: Dictionary): boolean =>
  Boolean(refPath) || (typeof ref === 'function' && !('modelName' in ref));

/** A `refPath` may name its field by either name, and Mongoose looks for the stored one. */
function translateRefPath(options: Dictionary, { node }: Binding): void {
  const { refPath } = options;
  const stored = (path: unknown): unknown => (typeof path === 'string' ? toStored(node, path) : path);
  if (typeof refPath === 'string') options.refPath = stored(refPath);
  if (typeof refPath !== 'function' || adapted.has(refPath)) return;
  options.refPath = function (this: unknown, ...args: unknown[]): unknown {
    return stored(Reflect.apply(refPath, this, args));
  };
  adapted.add(options.refPath as object);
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
  for (const each of allOptionsAt(model, String(changes.path))) translateRefPath(each, binding);
  const referred = referredBy(target?.node);
  if (target && referred.length > 0) {
    const own = optionsAt(model, target.path);
    // Mongoose works out a `refPath` or a function for each document.
    const isLeft = Boolean(options.model ?? own.refPath) || typeof (own.ref ?? '') !== 'string';
    const found = isLeft ? undefined : modelFor(model, given, referred, own);
    if (found && found.modelName !== own.ref) changes.model = found;
    const isSingle = !target.node.item && !target.node.takesNull;
    const keep = isSingle ? !options.match && keepId : mayLeaveOut(model, referred) && keepingIds(options);
    // Mongoose refuses to write a list whole after a `limit`, but not after this one.
    if (options.perDocumentLimit && target.node.item && mayLeaveOut(model, referred))
      changes.options = { limit: options.perDocumentLimit, ...(options.options as object | undefined) };
    // A query's options come here twice, and say only the second time whether it is lean.
    if (sortedKeepers.has(options.transform as object)) changes.transform = keep;
    else if (keep) changes.transform = options.transform ?? keep;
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
    const choosing = options.model ? undefined : allOptionsAt(model, String(options.path)).find(choosesModel);
    if (choosing) {
      const views = byBothNames(binding.node, documents);
      const [lost] = [options.path, choosing.refPath].flatMap(
        (each) => pathInCopies(model, views, each) ?? [],
      );
      if (lost !== undefined)
        throw new DefinitionError(
          `${lost} is stored under a path of several keys, so the refPath or the ref function of a plain copy cannot be followed. Give populate a model, or populate a document.`,
        );
      await populate(views, options);
      continue;
    }
    const local = join ? (options.localField ?? join.localField) : options.path;
    const path = pathInCopies(model, documents, local);
    const referred = referredBy(findStored(binding.node, String(options.path))?.node);
    if (path === undefined || join) {
      direct.push(path === undefined ? options : Object.assign(options, { localField: path }));
      continue;
    }
    const holders = [documents].flat().map((copy) => ({ [HOLDER]: copy }));
    const target = options.model ?? modelFor(model, path, referred, optionsAt(model, String(options.path)));
    await populate(holders, { ...options, path: `${HOLDER}.${path}`, model: target, strictPopulate: false });
  }
  return await populate(documents, direct);
}
