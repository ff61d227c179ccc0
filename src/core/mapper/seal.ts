import { DefinitionError } from '../issues/errors.js';
import { DEFAULTS } from '../options/defaults.js';
import type { MapperOptions } from '../options/options.js';
import { settle } from '../options/settings.js';
import { modelClasses, secretPropertiesOf, watchModelClasses } from '../resolve/model-classes.js';
import { cached, processWide } from '../values/cache.js';
import { peek } from '../values/keys.js';
import type { Class, Dictionary } from '../values/shapes.js';
import { Call } from './call.js';
import { serializeWhatIsThere } from './write.js';

const INSPECT = Symbol.for('nodejs.util.inspect.custom');
const MASK = Object.freeze({ [INSPECT]: (): string => '[hidden]' });

/** The seals in force, the latest last, and how to take the hooks off when none is left. */
const state = processWide('seals.1', () => ({
  seals: [] as { readonly call: Call; write(instance: object): unknown }[],
  release: (): void => undefined,
}));

/** The options of the seal in force, if there is one. */
export function sealedCall(): Call | undefined {
  return state.seals.at(-1)?.call;
}

const beingWritten = new Set<object>();

function toJSON(this: object): unknown {
  const seal = state.seals.at(-1);
  if (seal === undefined) return this;
  if (beingWritten.has(this))
    throw new DefinitionError(
      `A getter or a hook of ${this.constructor.name} gives its own object to JSON.stringify, which would run it again without end. Stringify the fields that it needs.`,
    );
  beingWritten.add(this);
  try {
    return seal.write(this);
  } finally {
    beingWritten.delete(this);
  }
}

/** One stand-in for each instance, so that Node can still tell a cycle. */
const masks = new WeakMap<object, object>();

function inspect(this: Dictionary): object {
  const secrets = secretPropertiesOf(this.constructor);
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
  for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(this))) {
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

const HOOKS = [
  ['toJSON', toJSON],
  [INSPECT, inspect],
] as const;

function addHooks({ prototype }: Class): void {
  for (const [key, value] of HOOKS) {
    if (!(key in (prototype as object)))
      Reflect.defineProperty(prototype as object, key, { value, writable: true, configurable: true });
  }
}

function removeHooks({ prototype }: Class): void {
  for (const [key, hook] of HOOKS) {
    if (Object.getOwnPropertyDescriptor(prototype, key)?.value === hook)
      Reflect.deleteProperty(prototype as object, key);
  }
}

/** As `sealModels`, for options that are settled already. */
export function seal(call: Call): () => void {
  if (call.settings.storage)
    throw new DefinitionError(
      'Sealed models are written by the rules of the API. Remove the option "storage".',
    );
  const viewless = call.with({ view: [] });
  const own = { call: viewless, write: (instance: object) => serializeWhatIsThere(viewless, instance) };
  if (state.seals.push(own) === 1) {
    const stop = watchModelClasses(addHooks);
    state.release = () => {
      stop();
      modelClasses().forEach(removeHooks);
    };
  }
  return () => {
    if (!state.seals.includes(own)) return;
    state.seals = state.seals.filter((each) => each !== own);
    if (state.seals.length === 0) state.release();
  };
}

/**
 * Gives every model, present and future, a `toJSON` that writes it with these options and no view, and makes
 * `console.log` mask its write-only and ignored values. A class's own `toJSON` is kept. To store a sealed instance as JSON, use a
 * storage mapper: `JSON.stringify` now leaves hidden fields out.
 *
 * @returns A function that undoes it.
 * @example
 * sealModels({ naming: 'snake_case' });
 * JSON.stringify(user); // no password
 */
export function sealModels(options?: MapperOptions): () => void {
  return seal(new Call(settle(DEFAULTS, options)));
}
