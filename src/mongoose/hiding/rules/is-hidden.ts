/** Whether a member is hidden in one object. */
import {
  accessorOf,
  FAIL,
  ifKnownQuietly,
  isOmitted,
  isVisible,
  unknownReads,
  type Audience,
  type Dictionary,
  type Hooks,
} from '../../../core/internal.js';
import { tryDecode } from '../../../mongo/paths/stored-values.js';
import { storageFor } from '../../binding/storage.js';
import { isDocument } from '../../internals/documents.js';
import type { Member } from './members.js';
import { partOf, plainSource, UNKNOWN, type Fetches } from './sources.js';

/** An object that a class describes. */
export interface Subject {
  readonly source: unknown;
  readonly fetches: Fetches | undefined;
  /** The stored path for a name that may be an alias of the schema's. */
  pathFor(name: string): string;
}

function storedValue({ source }: Subject, path: string): unknown {
  const value = path.split('.').reduce(partOf, source);
  const isVirtual = value === undefined && isDocument(source) && !path.includes('.');
  return isVirtual ? source.get(path) : value;
}

const dottedPaths = ({ paths }: Member, subject: Subject): string[] =>
  paths.map((path) => subject.pathFor(path.join('.')));

/** The value as an instance would hold it, or as it is stored if it does not fit the class. */
function valueOf(member: Member, subject: Subject): unknown {
  const { stored } = member;
  const values = stored?.spread
    ? [subject.source]
    : dottedPaths(member, subject).map((path) => storedValue(subject, path));
  const value = plainSource(values.find((each) => each !== undefined));
  if (value === undefined) return stored?.makeDefault?.();
  if (value === null || stored === undefined) return value;
  const decoded = tryDecode(stored.node, value, storageFor().settings);
  return decoded === FAIL ? value : decoded;
}

/** Stands for the instance in a test. What the query left out, or a required field that is absent, is an unknown member. */
function selfFor({ type, siblings }: Member, subject: Subject): Dictionary {
  const isFetched = (path: string): boolean => subject.fetches?.(path) ?? true;
  return new Proxy(Object.create(type.prototype as object) as Dictionary, {
    get(target, key, self): unknown {
      if (typeof key !== 'string') return Reflect.get(target, key, self);
      const member = siblings.find(({ property }) => property === key);
      if (!member?.stored && key in target) return Reflect.get(target, key, self);
      const value = member
        ? valueOf(member, subject)
        : plainSource(storedValue(subject, subject.pathFor(key)));
      const [main = subject.pathFor(key)] = member ? dottedPaths(member, subject) : [];
      if (!isFetched(main) || (value === undefined && member?.stored?.isOptional === false))
        unknownReads.count++;
      return value;
    },
  });
}

/** Whether an `@OmitIf` holds. A test that read an unknown value might show what it was to hide, so it counts as holding. */
function omits(member: Member, hooks: Hooks, subject: Subject): boolean {
  if (subject.source === UNKNOWN) return true;
  const self = selfFor(member, subject);
  const isComputed = !member.stored && accessorOf(member.type, member.property) !== undefined;
  const test = (): boolean => {
    const value = isComputed ? self[member.property] : valueOf(member, subject);
    return value === undefined || isOmitted(hooks, value, self);
  };
  return ifKnownQuietly(test) !== false;
}

/** Whether a member is hidden from an audience. One with an `@Output` is: that does not run here, and may be there to mask the value. */
export function isHidden(member: Member, subject: Subject, { representation, view }: Audience): boolean {
  const rule = member.ruleIn(representation);
  if (!isVisible(rule, view)) return true;
  return rule.hooks !== undefined && (rule.hooks.output !== undefined || omits(member, rule.hooks, subject));
}
