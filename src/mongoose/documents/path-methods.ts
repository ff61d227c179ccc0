/** The methods of a document that take or give paths. */
import {
  allPaths,
  coreOf,
  DefinitionError,
  gather,
  isCodec,
  isList,
  isMap,
  isPlainObject,
  modelOf,
  peek,
} from '../../core/internal.js';
import { propertyPath } from '../../mongo/paths/issue-paths.js';
import { remembered } from '../../mongo/paths/remembered.js';
import { defaultAt } from '../../mongo/paths/walk.js';
import { bindingFor, fieldOf, keyOf, translatingQuery } from '../binding/binding.js';
import { targetOf, toStored } from '../binding/paths.js';
import { pathsFromDefaults } from '../checkpoint/snapshots.js';
import { flush } from '../instances/held-values.js';
import { documentsAlong, isBusy } from '../instances/set-stored.js';
import { heldAt, original, schemaOf, stateOfDocument, type Doc } from '../internals/documents.js';
import { forMethods, type Displaced, type Override, type Overrides } from '../internals/overrides.js';
import { typeAt } from '../internals/schemas.js';

/** The stored paths for a list of paths, or for text that has them between spaces. */
export function storedPaths(document: Doc, given: unknown): unknown {
  if (isList(given)) return gather(given, (each) => String(storedPaths(document, each)).split(' '));
  // Mongoose calls these methods itself for each path of the schema.
  if (typeof given !== 'string' || isBusy(document) || Object.hasOwn(schemaOf(document).paths, given))
    return given;
  const { node, model } = bindingFor(document);
  const translate = (path: string): string[] => {
    const field = fieldOf(model, path);
    if (field?.spread) return allPaths(field).map((keys) => keys.join('.'));
    return [targetOf(node, path)?.path ?? toStored(node, path)];
  };
  return gather(given.split(' '), translate).join(' ');
}

/** The value at a path of property names, as the properties of a document or an instance give it. */
export function valueAt(document: unknown, path: string): unknown {
  const partOf = (value: unknown, key: string): unknown =>
    isMap(value)
      ? (value.get(key) ?? [...value].find(([own]) => String(own) === key)?.[1])
      : peek(Object(value) as object, key);
  return path.split('.').reduce(partOf, document);
}

const takingPaths: Override<Doc> = function (displaced, ...args) {
  return args.length === 0 ? displaced() : displaced(storedPaths(this, args[0]), ...args.slice(1));
};

/** For a method that asks whether a path has changed. A change inside a held value counts too. */
const askingForChanges: Override<Doc> = function (displaced, ...args) {
  flush(this);
  return takingPaths.call(this, displaced, ...args);
};

const propertyPathOf = remembered((node, path) => propertyPath(node, path.split('.')).join('.') || path);

/** For a method that lists paths. Mongoose calls it too, so the stored paths stay beside the properties. */
const givingPaths: Override<Doc> = function (displaced, ...args) {
  flush(this);
  const stored = displaced(...args) as string[];
  const { node } = bindingFor(this);
  return [...new Set([...stored.map((path) => propertyPathOf(node, path)), ...stored])];
};

/**
 * Whether Mongoose's value at a property path may not be the property's. For a nested path it gives the stored object.
 * For a part of a held value it gives the stored part, or else the whole value.
 */
function mayDiffer(document: Doc, path: string, value: unknown): boolean {
  const isDotted = path.includes('.');
  if ((!isDotted && !isPlainObject(value)) || isBusy(document)) return false;
  const target = targetOf(bindingFor(document).node, path);
  if (!target || target.steps.some(({ crossesList }) => crossesList)) return false;
  return value !== undefined || (isDotted && !modelOf(target.node));
}

/** For `get`. Below a held value, only its instance has the property names. */
const getting: Override<Doc> = function (displaced, ...args) {
  const [path, ...rest] = args;
  const stored =
    typeof path === 'string' && (path.includes('.') || rest.length > 0) ? storedPaths(this, path) : path;
  const node = typeof path === 'string' && path.includes('.') && targetOf(bindingFor(this).node, path)?.node;
  if (stored === path && !(node && isCodec(coreOf(node)) && !isBusy(this))) {
    const value = displaced(...args);
    return rest.length === 0 && mayDiffer(this, String(path), value) ? valueAt(this, String(path)) : value;
  }
  const isRaw = rest.some((options) => isPlainObject(options) && options.getters === false);
  return isRaw && schemaOf(this).pathType(String(stored)) === 'real'
    ? displaced(stored, ...rest)
    : valueAt(this, String(path));
};

/** Stands in front of a document's `$inc`, which works on the stored number. */
function increment(this: Doc, displaced: Displaced, path: unknown, given: unknown = 1): unknown {
  if (isList(path)) return path.reduce((_, each) => increment.call(this, displaced, each, given), this);
  const binding = bindingFor(this);
  const target = targetOf(binding.node, String(path));
  if (!target) return displaced(toStored(binding.node, String(path)), given);
  const amount = given ?? 1;
  const { field } = target.last;
  const holder = documentsAlong(this, target.path).at(-1) ?? this;
  if (holder !== this && field && original(holder, '$isDefault', keyOf(field)) === true) {
    (holder.$inc as Displaced)(field.property, amount);
    return this;
  }
  // A hand-written schema may lack the default that the class has.
  const isAbsent = heldAt(this, target.path.split('.')) === undefined;
  const current = isAbsent ? defaultAt(target.last) : valueAt(this, String(path));
  const started = pathsFromDefaults(this);
  const isDefault =
    isAbsent || started.has(target.path) || original(this, '$isDefault', target.path) === true;
  // MongoDB would start from zero, so the sum is written, on condition that the key is still absent.
  if (!this.isNew && !this.$isSubdocument && isDefault && typeof current === 'number' && current !== 0) {
    started.add(target.path);
    return (this.set as Displaced)(path, typeof amount === 'number' ? current + amount : amount);
  }
  if (typeAt(schemaOf(this), target.path)?.instance === 'Mixed')
    throw new DefinitionError(
      `${binding.model.name}: Mongoose holds ${String(path)} as Mixed, where a document's $inc does not work. Use updateOne with $inc, or assign the sum.`,
    );
  const node = coreOf(target.node);
  if (!isCodec(node)) return displaced(target.path, amount);
  flush(this);
  const stored = translatingQuery(binding, (encoder) => encoder.at(String(path), node, amount));
  return displaced(target.path, stored);
}

/** The overrides of the methods that take or give paths. An error's key may be a property's name, if the app invalidated that. */
export const PATH_METHODS: Overrides<Doc> = {
  ...forMethods(
    'isSelected isDirectSelected isInit $isDefault $isEmpty markModified unmarkModified',
    takingPaths,
  ),
  ...forMethods('populated $populated depopulate', takingPaths),
  ...forMethods('isModified $isModified isDirectModified', askingForChanges),
  ...forMethods('modifiedPaths directModifiedPaths', givingPaths),
  ...forMethods('get $get', getting),
  $inc: increment,
  $ignore(displaced, path) {
    flush(this);
    for (const stored of storedPaths(this, [path]) as string[]) displaced(stored);
  },
  $markValid(displaced, path) {
    const stored = storedPaths(this, path);
    displaced(path);
    if (stored !== path) displaced(stored);
  },
  $isValid(displaced, ...args) {
    if (displaced(...args) !== true) return false;
    return !stateOfDocument(this).validationError || takingPaths.call(this, displaced, ...args);
  },
  $assertPopulated(displaced, paths, values) {
    if (isPlainObject(values)) (this.$set as (values: unknown) => unknown)(values);
    return displaced(storedPaths(this, paths));
  },
  getChanges(displaced) {
    flush(this);
    return displaced();
  },
};
