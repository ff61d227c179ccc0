import { DEFAULTS } from '../../options/defaults.js';
import { isModel } from '../../resolve/read-metadata.js';
import { maskedJson } from '../../resolve/untyped/masking.js';
import type { TypeNode } from '../../types/node.js';
import { peek, putData } from '../../values/keys.js';
import { originOf } from '../../values/origin.js';
import { unwrapRelation, withholderOf } from '../../values/relations.js';
import {
  bsonTypeOf,
  classOf,
  dropsPromise,
  isDate,
  isList,
  isMap,
  isPlainObject,
  isSet,
  tagOf,
  type Class,
  type Dictionary,
} from '../../values/shapes.js';
import { Call } from '../call.js';
import { hasSealedJson, sealedCall } from '../seal-hooks.js';
import { withoutDuplicateValues } from './duplicate-keys.js';
import { copyError, dataKeysOf, isError } from './error-copy.js';
import { exposureOf, HIDDEN, isHiddenByName, withheldBy } from './hidden-keys.js';

/** A getter may make new objects without end, and a logger's own recursion must get through the copy. */
const MOST_LEVELS = 200;
const MOST_OBJECTS = 100_000;
/** A shorter value is not looked for in an error's text, as it would be found in almost any. */
const SHORTEST = 3;
const UNREADABLE = '[unreadable]';

/** winston puts these on the very object that it is given. */
const LEVEL_KEYS: readonly unknown[] = ['level', Symbol.for('level')];
/** What a record or an error is of no use without, so a field of the same name in some model does not mask it. */
const RECORD_KEYS = ['level', 'message', 'msg'];
const ERROR_KEYS = [...RECORD_KEYS, 'name', 'code', 'stack'];

type Key = string | symbol;

let unsealed: Call | undefined;

/** A model with faults has no node, and its decorators still say what it hides. */
function nodeOf(type: Class): TypeNode | undefined {
  try {
    return (sealedCall() ?? (unsealed ??= new Call(DEFAULTS))).entry(type).node;
  } catch {
    return undefined;
  }
}

function read(owner: object, key: Key): unknown {
  try {
    const value: unknown = Reflect.get(owner, key);
    dropsPromise(value);
    return value;
  } catch {
    return UNREADABLE;
  }
}

const isStream = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && typeof peek(value, 'pipe') === 'function';

/** Values with no parts, and requests and responses, which a logger's serializers need as they are. Fastify's hold Node's under `raw`. */
function isKept(value: object): boolean {
  if (isPlainObject(value) || isModel(classOf(value))) return false;
  const isLeaf =
    isDate(value) ||
    ArrayBuffer.isView(value) ||
    tagOf(value) === 'RegExp' ||
    bsonTypeOf(value) !== undefined;
  return isLeaf || isStream(value) || isStream(peek(value, 'raw'));
}

const listedKeys = (object: object): Key[] =>
  Reflect.ownKeys(object).filter((key) => Object.prototype.propertyIsEnumerable.call(object, key));

const partsAt = (nodes: readonly TypeNode[], key: unknown): TypeNode[] =>
  typeof key === 'symbol'
    ? []
    : [...new Set(nodes.flatMap((node) => node.members?.(String(key)) ?? []).map(({ node }) => node))];

/** One call of {@link redact}. Each value comes with the types that are declared for its place, which tell what a row stands for. */
class Redaction {
  private readonly open: Set<object> = new Set();
  private readonly done: Map<object, { readonly nodes: readonly TypeNode[]; readonly copy: unknown }> =
    new Map();
  private objects: number = 0;
  /** While inside an error: the values that were masked there, and the copies whose text may quote one. */
  private quoted: { readonly values: Set<string>; readonly holders: Dictionary[] } | undefined = undefined;

  copy(value: unknown, nodes: readonly TypeNode[]): unknown {
    if (typeof value === 'string') return withoutDuplicateValues(value);
    if (typeof value !== 'object' || value === null) return value;
    if (this.open.has(value)) return '[circular]';
    // An error must meet the masked values again, to take them out of its text.
    const known = this.quoted ? undefined : this.done.get(value);
    if (known && nodes.every((node) => known.nodes.includes(node))) return known.copy;
    if (this.open.size >= MOST_LEVELS || ++this.objects > MOST_OBJECTS) return '[too large]';
    this.open.add(value);
    try {
      const copy = this.object(value, nodes);
      this.done.set(value, { nodes, copy });
      return copy;
    } catch {
      return UNREADABLE;
    } finally {
      this.open.delete(value);
    }
  }

  private object(value: object, declared: readonly TypeNode[]): unknown {
    if (isKept(value)) return value;
    const held = unwrapRelation(value);
    if (held !== value) return this.copy(held, declared);
    const type = isPlainObject(value) ? originOf(value).patchOf : classOf(value);
    const own = isModel(type) ? type : undefined;
    const nodes = [...declared, ...((own && [nodeOf(own) ?? []].flat()) ?? [])];
    // A place of a union may stand for several classes. An instance says itself which it is.
    const classes = own ? [own] : declared.flatMap((node) => node.classes?.() ?? []);
    if (isError(value)) return this.error(value, classes, nodes);
    const json = this.jsonOf(value);
    if (json !== value)
      return isPlainObject(json) && !('toJSON' in json)
        ? this.keyed(json, classes, nodes)
        : this.copy(json, nodes);
    if (isList(value)) return Array.from(value, (item, index) => this.copy(item, partsAt(nodes, index)));
    if (isSet(value))
      return new Set(Array.from(value, (item, index) => this.copy(item, partsAt(nodes, index))));
    if (!isMap(value))
      return this.keyed(value, classes, nodes, own && !isPlainObject(value) ? own : undefined);
    return new Map(
      Array.from(value, ([key, item]) => [
        this.copy(key, []),
        typeof key === 'string' && isHiddenByName({}, key)
          ? this.mask(item)
          : this.copy(item, partsAt(nodes, key)),
      ]),
    );
  }

  /** What the value's own `toJSON` gives while the models in it are masked, or the value if it has none. */
  private jsonOf(value: object): unknown {
    const toJSON = peek(value, 'toJSON');
    if (typeof toJSON !== 'function' || hasSealedJson(value)) return value;
    const run = (): unknown => toJSON.call(value, '');
    return withholderOf(value) ? run() : maskedJson(value, { view: [], nodeOf }, run).json;
  }

  private mask(value: unknown): string {
    // The message of a hidden field's own failure may be part of the error around it.
    const part =
      typeof value === 'object' && value !== null && isError(value) ? peek(value, 'message') : value;
    const text = typeof part === 'string' || typeof part === 'number' ? String(part) : '';
    if (text.length >= SHORTEST) this.quoted?.values.add(text);
    return HIDDEN;
  }

  /**
   * Gives the copy of each of an object's values.
   *
   * @param spared - Keys that are not masked for their name alone.
   */
  private copier(
    object: object,
    classes: readonly Class[],
    nodes: readonly TypeNode[],
    spared: readonly string[],
  ): (key: Key) => unknown {
    const tests = classes.map((type) => withheldBy(type, object));
    const data = dataKeysOf(object, this.quoted !== undefined);
    const isDeclared = (key: string): boolean =>
      classes.some((type) => exposureOf(type).declared.includes(key));
    const isHidden = (key: string, value: unknown): boolean =>
      data.includes(key) ||
      tests.some((test) => test(key, value)) ||
      (!isDeclared(key) && !spared.includes(key) && isHiddenByName(object, key));
    return (key) => {
      const value = read(object, key);
      const hides = value !== undefined && typeof key === 'string' && isHidden(key, value);
      return hides ? this.mask(value) : this.copy(value, partsAt(nodes, key));
    };
  }

  /** @param model - The class, if the object is an instance. What that does not declare may be the state behind an accessor. */
  private keyed(
    object: object,
    classes: readonly Class[],
    nodes: readonly TypeNode[],
    model?: Class,
  ): Dictionary {
    const copyOf = this.copier(object, classes, nodes, RECORD_KEYS);
    const declared: readonly Key[] | undefined = model && exposureOf(model).declared;
    const copy: Dictionary = {};
    for (const key of new Set([...listedKeys(object), ...(declared ?? [])])) {
      const isShown = !declared || declared.includes(key) || LEVEL_KEYS.includes(key);
      const value = isShown
        ? copyOf(key)
        : read(object, key) === undefined
          ? undefined
          : this.mask(read(object, key));
      // A hook that the copy kept could lead a logger back to the original.
      const isHook = typeof value === 'function' && (key === 'toJSON' || typeof key === 'symbol');
      if (!isHook && !(declared && value === undefined)) putData(copy, key as string, value);
    }
    this.quoted?.holders.push(copy);
    return copy;
  }

  private error(error: object, classes: readonly Class[], nodes: readonly TypeNode[]): Dictionary {
    const outer = this.quoted;
    const { values, holders } = (this.quoted ??= { values: new Set(), holders: [] });
    try {
      const copy = copyError(error, this.copier(error, classes, nodes, ERROR_KEYS));
      holders.push(copy);
      if (!outer) unquote(holders, values);
      return copy;
    } finally {
      this.quoted = outer;
    }
  }
}

function unquote(holders: readonly Dictionary[], values: ReadonlySet<string>): void {
  const longestFirst = [...values].sort((a, b) => b.length - a.length);
  for (const holder of holders)
    for (const key of ['message', 'stack']) {
      const text = holder[key];
      if (typeof text === 'string' && Object.hasOwn(holder, key))
        holder[key] = longestFirst.reduce((rest, value) => rest.replaceAll(value, HIDDEN), text);
    }
}

/**
 * A copy for a log, with `'[hidden]'` in place of each hidden value in models, patches, Mongoose documents and errors,
 * at any depth. Instances become plain objects, and errors keep their class. It never throws.
 *
 * @example
 * const logger = pino({ formatters: { log: redact } });
 * logger.child(redact({ user })).info({ order }, 'paid');
 */
export function redact<T extends Dictionary | unknown[] | Error>(value: T): T;
export function redact(value: object): Dictionary;
export function redact(value: unknown): unknown;
export function redact(value: unknown): unknown {
  return new Redaction().copy(value, []);
}
