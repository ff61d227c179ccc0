import {
  dropsPromise,
  isDate,
  isList,
  isMap,
  isMappedDocument,
  isPlainObject,
  isSet,
  isThenable,
  link,
  maskedJson,
  modelClassOf,
  putData,
  sendTo,
  serialize,
  shallowCopyOf,
  unwrapRelation,
  withholderOf,
  type Call,
  type Dictionary,
  type Rules,
} from '../../core/internal.js';
import { soundNodeOf } from '../models/known-models.js';
import { isRawBody } from '../models/raw-bodies.js';

/** What becomes of the parts of a value that cannot be sent as they are. */
export interface Replacer {
  call(): Call;
  /** May give a promise. */
  model(instance: object): unknown;
  bigint(value: bigint): unknown;
  /** Told of a Mongoose document of no known model, which is then sent whole. */
  document(): void;
}

/** Goes on at once, unless the value is a promise. */
export function after(value: unknown, next: (value: unknown) => unknown): unknown {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

/** It is a class, since V8 would keep the getter of each literal in its old generation, and with it the whole request. */
class ReplacerRules implements Rules {
  constructor(private readonly replacer: Replacer) {}

  get view(): Rules['view'] {
    return this.replacer.call().settings.view;
  }

  readonly nodeOf: Rules['nodeOf'] = (type) => soundNodeOf(type, this.replacer.call());
  readonly write = (instance: object): unknown => serialize(this.replacer.call(), instance, undefined);
}

/** If a later part throws, nobody awaits this one, and its rejection must not end the process. */
function heeded(result: unknown): unknown {
  dropsPromise(result);
  return result;
}

/** An instance of a class with `@borrow()` is sent as the old packages sent it. */
const isBorrowed = (value: object): boolean => link.borrowed?.has(modelClassOf(value)) === true;

const hasMethod = <K extends string>(value: object, name: K): value is Record<K, () => unknown> =>
  typeof Reflect.get(value, name) === 'function';

/** A list, Set or Map with no `toJSON` to obey. That of Mongoose's Map would copy the models in it. */
const isBareCollection = (value: object): boolean =>
  (isList(value) || isSet(value) || isMap(value)) &&
  (!hasMethod(value, 'toJSON') || ('$isMongooseMap' in value && !withholderOf(value)));

/** A MikroORM reference that was not loaded has a getter for each part of its key, and knows nothing else. */
function keyOf(reference: object): Dictionary {
  const getters = Object.entries(Object.getOwnPropertyDescriptors(reference)).filter(
    ([, each]) => 'get' in each,
  );
  return Object.fromEntries(getters.map(([name]) => [name, Reflect.get(reference, name)]));
}

/**
 * The value with each model in it written out, and all else as it was; a promise of that if it holds one. An instance
 * of another class keeps its class, because `ClassSerializerInterceptor` may still have to hide some of its properties.
 */
export function replaceModels(root: unknown, replacer: Replacer, holders?: ReadonlySet<object>): unknown {
  /** The objects on the way to the current one. One that is met again is left as it is, which ends a cycle. */
  const open = new Set<object>();
  const done = new Map<object, unknown>();
  const visitAll = (owner: object, values: unknown[], build: (values: unknown[]) => unknown): unknown => {
    const finish = (changed: unknown[]): unknown =>
      changed.every((value, index) => Object.is(value, values[index])) ? owner : build(changed);
    const changed = values.map(visit);
    return changed.some(isThenable) ? Promise.all(changed).then(finish) : finish(changed);
  };
  const visitProperties = (value: object): unknown => {
    const keys = Object.keys(value);
    return visitAll(value, Object.values(value), (values) => {
      const copy = shallowCopyOf(value);
      for (const [index, key] of keys.entries()) putData(copy, key, values[index]);
      return copy;
    });
  };
  const visitParts = (value: object): unknown => {
    if (isList(value) || isSet(value)) return visitAll(value, [...value], (items) => items);
    if (!isMap(value)) return visitProperties(value);
    const keys = [...value.keys()] as string[];
    return visitAll(value, [...value.values()], (values) =>
      Object.fromEntries(keys.map((key, index) => [key, values[index]])),
    );
  };
  const rebuild = (value: object): unknown => {
    if (link.borrowed && isBorrowed(value))
      return visitProperties(link.borrowed.masked(value, replacer.call()));
    if (isBareCollection(value)) return visitParts(value);
    if (isThenable(value)) {
      const way = new Set([...(holders ?? []), ...open]);
      return Promise.resolve(value).then((settled) => replaceModels(settled, replacer, way));
    }
    if (!isPlainObject(value) && (isDate(value) || isRawBody(value))) return value;
    const related = unwrapRelation(value);
    if (related !== value) {
      const isLoaded = hasMethod(value, 'isInitialized') && value.isInitialized();
      return visit(isLoaded ? related : modelClassOf(related) ? keyOf(value) : (related ?? []));
    }
    if (!hasMethod(value, 'toJSON')) return visitProperties(value);
    const isDocument = '$__' in value && 'toObject' in value;
    /** What has hidden its keys for this response's view. The platform's own call of `toJSON` would have no view. */
    const hiders = new Set<object>();
    const { json, holdsModels } = sendTo(
      (subject) => (hiders.add(subject), replacer.call().settings),
      () =>
        isDocument
          ? { json: value.toJSON(), holdsModels: false }
          : maskedJson(value, new ReplacerRules(replacer), () => value.toJSON()),
    );
    if (isDocument && !hiders.has(value)) replacer.document();
    if (json === value) return visitParts(value);
    // A list's `map` and `filter` give its own class, whose `toJSON` must not run on the result.
    const given = isList(json) && Reflect.get(json, 'toJSON') === value.toJSON ? [...json] : json;
    return after(visit(given), (written) =>
      written === given && !holdsModels && hiders.size === 0 ? value : written,
    );
  };
  const visit = (value: unknown): unknown => {
    // An app that has given bigints a `toJSON` has chosen their form itself.
    if (typeof value === 'bigint') return 'toJSON' in BigInt.prototype ? value : replacer.bigint(value);
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (modelClassOf(value) && !isBorrowed(value)) return heeded(replacer.model(value));
    if (isMappedDocument(value)) return visit(value.$asInstance());
    if (holders?.has(value))
      throw new TypeError('A promise in the response leads back to an object that holds it.');
    if (open.has(value)) return value;
    if (!done.has(value)) {
      open.add(value);
      done.set(value, heeded(rebuild(value)));
      open.delete(value);
    }
    return done.get(value);
  };
  return visit(root);
}
