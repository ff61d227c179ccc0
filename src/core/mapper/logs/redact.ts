import { isModel } from '../../resolve/read-metadata.js';
import { maskedJson } from '../../resolve/untyped/masking.js';
import type { TypeNode } from '../../types/node.js';
import { peek, putData } from '../../values/keys.js';
import { lineageOf } from '../../values/lineage.js';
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
import { hasSealedJson } from '../seal-hooks.js';
import { duplicateText, isDuplicate, TEXTS, withoutDuplicateValues } from './duplicate-keys.js';
import { copyError, dataKeysOf, isError } from './error-copy.js';
import { exposureOf, HIDDEN, hiddenByName, withheldBy } from './hidden-keys.js';
import { nodeOf } from './node-of.js';
import { comparesHiddenField, holdsQuery, isCondition, withoutFilter } from './queries.js';
import { Quotations } from './quotations.js';
import { isStream, standInFor } from './streams.js';
import { LEVEL_KEYS, mergedAnew } from './winston-record.js';

/** A getter may make new objects without end, a sparse list may be billions long, and a logger's own recursion must get through the copy. */
const MOST_LEVELS = 200;
const MOST_VALUES = 200_000;
const TOO_LARGE = '[too large]';
const UNREADABLE = '[unreadable]';

/** What a record or an error is of no use without, so a field of the same name in some model does not mask it. */
const RECORD_KEYS = ['level', 'message', 'msg'];
const ERROR_KEYS = [...RECORD_KEYS, 'name', 'code', 'stack'];

type Key = string | symbol;

function read(owner: object, key: Key): unknown {
  try {
    const value: unknown = Reflect.get(owner, key);
    dropsPromise(value);
    return value;
  } catch {
    return UNREADABLE;
  }
}

const isLeaf = (value: object): boolean =>
  isDate(value) || ArrayBuffer.isView(value) || tagOf(value) === 'RegExp' || bsonTypeOf(value) !== undefined;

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
  private valuesLeft: number = MOST_VALUES;
  /** It is there while the copy is inside an error. */
  private quoted: Quotations | undefined = undefined;
  /** What lies outside any error may repeat an error's text, as a logger's message does. */
  private readonly outside: Quotations = new Quotations();
  private isInQuery: boolean = false;

  whole(value: unknown): unknown {
    const copy = this.copy(value, []);
    this.outside.remove();
    return copy;
  }

  private copy(value: unknown, nodes: readonly TypeNode[]): unknown {
    if (typeof value === 'string') return withoutFilter(withoutDuplicateValues(value));
    if (typeof value !== 'object' || value === null) return value;
    if (this.open.has(value)) return '[circular]';
    // An error must meet the masked values again, to take them out of its text. A query masks more names.
    const known = this.quoted || this.isInQuery ? undefined : this.done.get(value);
    if (known && nodes.every((node) => known.nodes.includes(node))) return known.copy;
    if (this.open.size >= MOST_LEVELS || this.valuesLeft < 0) return TOO_LARGE;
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
    if (!isPlainObject(value) && !isModel(classOf(value)) && !isError(value)) {
      if (isLeaf(value)) return value;
      if (isStream(value)) return standInFor(value, redact);
    }
    const held = unwrapRelation(value);
    if (held !== value) return this.copy(held, declared);
    const type = isPlainObject(value) ? originOf(value).patchOf : classOf(value);
    const own = isModel(type) ? type : undefined;
    const nodes = [...declared, ...((own && [nodeOf(own) ?? []].flat()) ?? [])];
    const expected = declared.flatMap((node) => node.classes?.() ?? []);
    // A place of a union may stand for several classes. An instance of one of them says itself which it is.
    const isExpected = own !== undefined && lineageOf(own).some((each) => expected.includes(each));
    const classes = [...(own ? [own] : []), ...(isExpected ? [] : expected)];
    if (isError(value))
      return this.inError(() => this.held(copyError(value, this.copier(value, classes, nodes, ERROR_KEYS))));
    const json = this.jsonOf(value);
    if (json !== value)
      return isPlainObject(json) && !('toJSON' in json)
        ? this.keyed(json, classes, nodes)
        : this.copy(json, nodes);
    const itemAt = (item: unknown, index: number): unknown => this.copy(item, partsAt(nodes, index));
    if (isList(value)) return this.held(this.each(value, itemAt, TOO_LARGE));
    if (isSet(value)) return new Set(this.each(value, itemAt, TOO_LARGE));
    if (!isMap(value)) {
      const record = this.open.size === 1 ? mergedAnew(value, (argument) => this.copy(argument, [])) : value;
      const copyOf = (): Dictionary => this.keyed(record, classes, nodes, own);
      // A logger's plain copy of an error is known by its stack.
      return typeof peek(record, 'stack') === 'string' ? this.inError(copyOf) : copyOf();
    }
    const entryOf = ([key, item]: [unknown, unknown]): [unknown, unknown] => [
      this.copy(key, []),
      typeof key === 'string' && hiddenByName({})(key, () => this.isInQuery)
        ? this.mask(item)
        : this.copy(item, partsAt(nodes, key)),
    ];
    return new Map(this.each(value, entryOf, [TOO_LARGE, TOO_LARGE]));
  }

  /** The copies of the parts. `rest` stands for those that are too many. */
  private each<Part, Copy>(
    parts: Iterable<Part>,
    copyOf: (part: Part, index: number) => Copy,
    rest: Copy,
  ): Copy[] {
    const copies: Copy[] = [];
    for (const part of parts) {
      if (this.valuesLeft-- <= 0) return [...copies, rest];
      copies.push(copyOf(part, copies.length));
    }
    return copies;
  }

  /** What the value's own `toJSON` gives while the models in it are masked, or the value if it has none. */
  private jsonOf(value: object): unknown {
    // A lean result's toJSON writes it as a response, which fails for the very values that a log is to show. So its class is asked.
    const type = '$isLean' in value ? classOf(value) : undefined;
    const holder = isModel(type) ? (type.prototype as object) : value;
    const toJSON = peek(holder, 'toJSON');
    if (typeof toJSON !== 'function' || hasSealedJson(holder)) return value;
    const run = (): unknown => toJSON.call(value, '');
    return withholderOf(value) ? run() : maskedJson(value, { view: [], nodeOf }, run).json;
  }

  private mask(value: unknown): string {
    this.quoted?.addParts(value);
    return HIDDEN;
  }

  /** Notes a copy whose texts may quote a masked value. */
  private held<Copy extends object>(copy: Copy): Copy {
    (this.quoted ?? this.outside).addHolder(copy);
    return copy;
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
    const isHiddenName = hiddenByName(object);
    const isDeclared = (key: string): boolean =>
      classes.some((type) => exposureOf(type).declared.includes(key));
    const isHidden = (key: string, value: unknown): boolean =>
      (key.startsWith('$') && comparesHiddenField(value)) ||
      tests.some((test) => test(key, value)) ||
      (!isDeclared(key) &&
        !spared.includes(key) &&
        isHiddenName(key, () => this.isInQuery || isCondition(value)));
    return (key) => {
      this.valuesLeft--;
      const value = read(object, key);
      if (value === undefined || typeof key !== 'string') return this.copy(value, []);
      if (data.includes(key)) {
        // Their parts are mostly the words of a report, which a message needs.
        this.quoted?.addValue(value);
        return HIDDEN;
      }
      if (isHidden(key, value)) return this.mask(value);
      if (typeof value === 'string' && TEXTS.includes(key) && isDuplicate(object)) {
        const text = duplicateText(key, value);
        if (text !== withoutDuplicateValues(value)) this.quoted?.addValue(value);
        return text;
      }
      const wasInQuery = this.isInQuery;
      this.isInQuery ||= holdsQuery(key, this.quoted !== undefined);
      const copy = this.copy(value, partsAt(nodes, key));
      this.isInQuery = wasInQuery;
      return copy;
    };
  }

  /** @param model - The class of an instance or a patch. What it does not declare may be the state behind an accessor, or a field of its base. */
  private keyed(
    object: object,
    classes: readonly Class[],
    nodes: readonly TypeNode[],
    model?: Class,
  ): Dictionary {
    const copyOf = this.copier(object, classes, nodes, RECORD_KEYS);
    const declared: readonly Key[] | undefined = model && exposureOf(model).declared;
    const copy: Dictionary = {};
    const accessors = isPlainObject(object) ? [] : (declared ?? []);
    for (const key of new Set([...listedKeys(object), ...accessors])) {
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
    return this.held(copy);
  }

  private inError(copyOf: () => Dictionary): Dictionary {
    const outer = this.quoted;
    const quoted = (this.quoted ??= new Quotations());
    try {
      const copy = copyOf();
      if (!outer) {
        quoted.remove();
        this.outside.addValuesOf(quoted);
      }
      return copy;
    } finally {
      this.quoted = outer;
    }
  }
}

/**
 * A copy for a log, with `'[hidden]'` in place of each hidden value in models, patches, Mongoose documents and errors,
 * at any depth. Instances become plain objects, and errors keep their class. It never throws.
 *
 * @remarks
 * It goes through lists, Maps, Sets, causes and objects of any class, and calls a `toJSON` while the models inside
 * are masked. A getter or a `toJSON` that throws gives `[unreadable]`, a cycle `[circular]`, and what lies beyond 200
 * levels or 200,000 keys and items `[too large]`.
 *
 * - A field that `@OmitIf` leaves out is masked too, and so is a row that stands where an instance declares a model.
 *   A document under `hiddenBy` loses what its `toJSON` hides.
 * - An error of MongoDB or Mongoose loses a duplicate key's values, a refused document, the filter in `orFail`'s
 *   message if it names a hidden field, and the value and message of a hidden path that failed validation. In text
 *   with no error, only `dup key: {` and `orFail` are recognised, by their wording.
 * - An issue whose path has a hidden field's name loses its `message` and `params`, if they may quote the value.
 * - Of a request, a response or a stream, only the class's name is listed. A serializer can still read its members,
 *   and gets them redacted.
 * - In a plain object, a field's names are its property and its keys in every representation, from `@Rename`,
 *   `@Alias`, `@Naming` and `@Combine`, also behind a `@Flatten` prefix, and from the `naming` of `sealModels` or the
 *   Nest module. They match in any case and with any separators. A whole copy is an object with all the fields that
 *   any request must send.
 *
 * @example
 * const logger = pino({ hooks: { logMethod(args, log) { log.apply(this, redact(args)); } } });
 * logger.child(redact({ user })).info({ order }, 'paid');
 */
export function redact<T extends Dictionary | unknown[] | Error>(value: T): T;
export function redact(value: object): Dictionary;
export function redact(value: unknown): unknown;
export function redact(value: unknown): unknown {
  return new Redaction().whole(value);
}
