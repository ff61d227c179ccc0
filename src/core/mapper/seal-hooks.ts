import { DefinitionError } from '../issues/errors.js';
import { hiddenPropertiesOf, secretPropertiesOf } from '../resolve/model-classes.js';
import { maskedJson, type Rules } from '../resolve/untyped/masking.js';
import { cached, processWide } from '../values/cache.js';
import { peek } from '../values/keys.js';
import { classOf, isPlainObject, type Class, type Dictionary } from '../values/shapes.js';
import { Call } from './call.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');
const MASK = Object.freeze({ [INSPECT]: (): string => '[hidden]' });

/** The seals in force, the latest last, and how to take the hooks off when none is left. */
export const state = processWide('seals.1', () => ({
  seals: [] as { readonly call: Call; write(instance: object): unknown }[],
  release: (): void => undefined,
}));

/** The options of the seal in force, if there is one. */
export function sealedCall(): Call | undefined {
  return state.seals.at(-1)?.call;
}

const beingWritten = new Set<object>();

/** The `toJSON` at the root of an object's prototypes. */
function firstToJson(value: object): unknown {
  const parent = Object.getPrototypeOf(value) as object;
  return 'toJSON' in parent ? firstToJson(parent) : peek(value, 'toJSON');
}

function toJSON(this: object, ...args: unknown[]): unknown {
  // Mongoose's `loadClass`, which typegoose calls, copies this hook to documents, where it would hide their own.
  if ('$isMongooseDocumentPrototype' in this) return Reflect.apply(firstToJson(this) as Hook, this, args);
  const seal = state.seals.at(-1);
  if (seal === undefined) return this;
  if (beingWritten.has(this))
    throw new DefinitionError(
      `A getter or a hook of ${classOf(this)?.name ?? ''} gives its own object to JSON.stringify, which would run it again without end. Stringify the fields that it needs.`,
    );
  beingWritten.add(this);
  try {
    return seal.write(this);
  } finally {
    beingWritten.delete(this);
  }
}

/** Whether the value's `toJSON` is the seal's, and not one of its own. */
export const hasSealedJson = (value: object): boolean => peek(value, 'toJSON') === toJSON;

/** MikroORM marks the prototype of each entity, and gives it hooks that know nothing of what its model hides. */
const isOrmEntity = (instance: object): boolean => '__helper' in instance && '__meta' in instance;

/** One masked copy for each instance, so that Node can still tell a cycle. */
const masks = new WeakMap<object, object>();

/** It makes a copy of its own, as it must run none of the class's code. */
function inspect(this: Dictionary): object {
  const secrets = secretPropertiesOf(classOf(this) ?? Object);
  if (secrets.length === 0) return this;
  const masked = cached(
    masks,
    this,
    () => Object.create(Object.getPrototypeOf(this) as object, { [INSPECT]: {} }) as object,
  );
  for (const key of Object.keys(masked)) Reflect.deleteProperty(masked, key);
  // An accessor may keep its value under another name.
  const values = secrets
    .filter((property) => !Object.hasOwn(this, property))
    .map((property) => peek(this, property));
  for (const [key, own] of Object.entries(Object.getOwnPropertyDescriptors(this))) {
    // Node would not run the getters that MikroORM puts in place of each value.
    const descriptor = isOrmEntity(this) ? { enumerable: own.enumerable, value: peek(this, key) } : own;
    const value: unknown = descriptor.value;
    const isBacking = secrets.includes(key.replace(/^_+/, '')) || values.includes(value);
    const isHidden = value !== undefined && (secrets.includes(key) || isBacking);
    if (descriptor.enumerable)
      Object.defineProperty(masked, key, {
        ...descriptor,
        configurable: true,
        ...(isHidden && { value: MASK }),
      });
  }
  return masked;
}

type Hook = (this: Dictionary, ...args: unknown[]) => unknown;

/** The entity's own `toJSON` may hide more than its model does, so it still runs. */
const entityToJSON = (own: Hook): Hook =>
  function (...args) {
    const call = sealedCall();
    if (!call || !isOrmEntity(this)) return own.apply(this, args);
    const rules: Rules = { view: [], nodeOf: (type) => call.entry(type).node };
    const { json } = maskedJson(this, rules, () => own.apply(this, args));
    const hidden = hiddenPropertiesOf(classOf(this) ?? Object, []);
    return isPlainObject(json)
      ? Object.fromEntries(Object.entries(json).filter(([key]) => !hidden.includes(key)))
      : json;
  };

const entityInspect = (own: Hook): Hook =>
  function (...args) {
    const hasSecrets = isOrmEntity(this) && secretPropertiesOf(classOf(this) ?? Object).length > 0;
    return (hasSecrets ? inspect : own).apply(this, args);
  };

/** Each hook, for a class that has none and for one that has its own. */
const HOOKS = [
  ['toJSON', toJSON, entityToJSON],
  [INSPECT, inspect, entityInspect],
] as const;

/** @param added - The hooks that have been added, each with the property that it replaced. */
export function addHooks(type: Class, added: WeakMap<object, PropertyDescriptor | undefined>): void {
  const prototype = type.prototype as object;
  for (const [key, plain, around] of HOOKS) {
    const own: unknown = Reflect.get(prototype, key);
    if (key in prototype && (typeof own !== 'function' || own === plain || added.has(own))) continue;
    const value = own ? Object.assign(around(own as Hook), own) : plain;
    added.set(value, Object.getOwnPropertyDescriptor(prototype, key));
    Reflect.defineProperty(prototype, key, { value, writable: true, configurable: true });
  }
}

export function removeHooks(
  { prototype }: Class,
  added: WeakMap<object, PropertyDescriptor | undefined>,
): void {
  for (const [key] of HOOKS) {
    const hook = Object.getOwnPropertyDescriptor(prototype, key)?.value as object;
    const before = added.get(hook);
    if (before) Reflect.defineProperty(prototype as object, key, before);
    else if (added.has(hook)) Reflect.deleteProperty(prototype as object, key);
  }
}
