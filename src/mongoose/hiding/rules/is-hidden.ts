/** Whether a member is hidden in one object. */
import {
  accessorsOf,
  type Audience,
  type Dictionary,
  FAIL,
  type Hooks,
  ifKnownQuietly,
  isList,
  isOmitted,
  isPlainObject,
  isVisible,
  mapValues,
  openStandIn,
  setKey,
  type TypeNode,
  UNKNOWN,
  unknownReads,
} from '../../../core/internal.js';
import { tryDecode } from '../../../mongo/paths/stored-values.js';
import { storageFor } from '../../binding/storage.js';
import { PartialRead } from '../../../mongo/partial-read.js';
import { contentsOf, isDocument, itemsOf } from '../../internals/documents.js';
import { extentsFor, type Extents, type Fetches } from '../../internals/projections.js';
import type { Member } from './members.js';
import { keysIn, extentsIn, partOf, plainSource } from './sources.js';

/** An object that a class describes. */
export interface Subject {
  readonly source: unknown;
  readonly fetches: Fetches | undefined;
  /** The stored path for a name that may be an alias of the schema's. */
  pathFor(name: string): string;
  /** Whether the schema stores something at this path. */
  isPath(path: string): boolean;
  /** The keys under which the schema stores something, less the id and the version. */
  keys(): string[];
}

function storedValue({ source }: Subject, path: string): unknown {
  const value = path.split('.').reduce(partOf, source);
  const isVirtual = value === undefined && isDocument(source) && !path.includes('.');
  return isVirtual ? source.get(path) : value;
}

const dottedPaths = ({ paths }: Member, subject: Subject): string[] =>
  paths.map((path) => subject.pathFor(path.join('.')));

/** Has the plain copies of the populated documents in a value count each read of what their query did not fetch. */
function watched(value: unknown, source: unknown, around?: Extents): unknown {
  if (isList(value))
    return value.map((item, index) =>
      watched(item, isList(source) ? itemsOf(source)[index] : undefined, around),
    );
  if (!isPlainObject(value)) return value;
  const extents = around ?? (isDocument(source) && source.$isSubdocument ? undefined : extentsFor(source));
  const copy = mapValues(value, (part, key) =>
    watched(
      part,
      partOf(source, key),
      extents?.(key) === 'keys' ? (path) => extents(`${key}.${path}`) : undefined,
    ),
  );
  if (!extents) return copy;
  const noting = <T>(key: string | symbol, result: T): T => {
    if (typeof key === 'string' && !['whole', 'keys'].includes(extents(key))) unknownReads.count++;
    return result;
  };
  return new Proxy(copy, {
    get: (_, key) => noting(key, Reflect.get(copy, key) as unknown),
    has: (_, key) => noting(key, key in copy),
    getOwnPropertyDescriptor: (_, key) => noting(key, Reflect.getOwnPropertyDescriptor(copy, key)),
    ownKeys: () => (unknownReads.count++, Reflect.ownKeys(copy)),
  });
}

/** The value as an instance would hold it, or as it is stored if it does not fit the class. */
function valueOf(member: Member, subject: Subject): unknown {
  const { stored } = member;
  const sources = stored?.spread
    ? [subject.source]
    : dottedPaths(member, subject).map((path) => storedValue(subject, path));
  const source = sources.find((each) => each !== undefined);
  const value = plainSource(source);
  if (value === undefined) return stored?.makeDefault?.();
  if (value === null || stored === undefined) return watched(value, source);
  const decode: TypeNode['decode'] = (given, decoder) => {
    decoder.selection = new PartialRead(decoder, extentsIn(source));
    return stored.node.decode(given, decoder);
  };
  const decoded = tryDecode({ decode }, value, storageFor().settings);
  return watched(decoded === FAIL ? value : decoded, source);
}

/** Stands for the instance in a test. What the query left out, or a required field that is absent, is an unknown member. */
function selfFor({ type, model, siblings }: Member, subject: Subject): Dictionary {
  const isFetched = (path: string): boolean => subject.fetches?.(path) ?? true;
  const [values, lacking]: [Dictionary, string[]] = [{}, []];
  for (const member of siblings.filter(({ stored, property }) => stored ?? !(property in type.prototype))) {
    const { property, stored } = member;
    const [value, [main = property]] = [valueOf(member, subject), dottedPaths(member, subject)];
    if (!isFetched(main) || (value === undefined && stored?.isOptional === false)) lacking.push(property);
    else setKey(values, property, value);
  }
  const undeclared = (key: string): unknown => {
    const path = subject.pathFor(key);
    const source = storedValue(subject, path);
    return isFetched(path) ? watched(plainSource(source), source) : UNKNOWN;
  };
  // An accessor that is no field stands in front of the stored value. Its setter is given that, or else it is unknown.
  for (const [key, accessor] of accessorsOf(type)) {
    const path = subject.pathFor(key);
    const member = siblings.find(({ property }) => property === key);
    // A getter that is a field, or has the name of an alias, is taken to work its value out.
    if (member?.stored ?? (!accessor.set && (member ?? path !== key))) continue;
    if (!subject.isPath(path) && partOf(subject.source, path) === undefined) continue;
    const value = undeclared(key);
    if (value === UNKNOWN || (value !== undefined && (!accessor.set || model.creator))) lacking.push(key);
    else if (value !== undefined) setKey(values, key, value);
  }
  // A projection may have left out keys that the class does not declare, and a copy would lack those too.
  const leftOut = subject.fetches ? subject.keys().filter((key) => !isFetched(key)) : [];
  const contents = isDocument(subject.source) ? contentsOf(subject.source) : subject.source;
  return openStandIn(model, values, lacking, undeclared, [...keysIn(Object(contents) as object), ...leftOut]);
}

/** Whether an `@OmitIf` holds. A test that read an unknown value might show what it was to hide, so it counts as holding. */
function omits(member: Member, hooks: Hooks, subject: Subject): boolean {
  const test = (): boolean => {
    const self = selfFor(member, subject);
    return self[member.property] === undefined || isOmitted(hooks, self[member.property], self);
  };
  return subject.source === UNKNOWN || ifKnownQuietly(test, false) !== false;
}

/** Whether a member is hidden from an audience. One with an `@Output` is: that does not run here, and may be there to mask the value. */
export function isHidden(member: Member, subject: Subject, { representation, view }: Audience): boolean {
  const rule = member.ruleIn(representation);
  if (!isVisible(rule, view)) return true;
  return rule.hooks !== undefined && (rule.hooks.output !== undefined || omits(member, rule.hooks, subject));
}
