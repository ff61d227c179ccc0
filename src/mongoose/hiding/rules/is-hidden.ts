/** Whether a member is hidden in one object. */
import {
  type Audience,
  type Dictionary,
  FAIL,
  type Hooks,
  ifKnownQuietly,
  isOmitted,
  isVisible,
  openStandIn,
  setKey,
  UNKNOWN,
} from '../../../core/internal.js';
import { tryDecode } from '../../../mongo/paths/stored-values.js';
import { storageFor } from '../../binding/storage.js';
import { isDocument } from '../../internals/documents.js';
import type { Fetches } from '../../internals/projections.js';
import type { Member } from './members.js';
import { partOf, plainSource } from './sources.js';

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
function selfFor({ type, model, siblings }: Member, subject: Subject): Dictionary {
  const isFetched = (path: string): boolean => subject.fetches?.(path) ?? true;
  const [values, lacking]: [Dictionary, string[]] = [{}, []];
  for (const member of siblings.filter(({ stored, property }) => stored ?? !(property in type.prototype))) {
    const { property, stored } = member;
    const [value, [main = property]] = [valueOf(member, subject), dottedPaths(member, subject)];
    if (!isFetched(main) || (value === undefined && stored?.isOptional === false)) lacking.push(property);
    else setKey(values, property, value);
  }
  return openStandIn(model, values, lacking, (key) => {
    const path = subject.pathFor(key);
    return isFetched(path) ? plainSource(storedValue(subject, path)) : UNKNOWN;
  });
}

/** Whether an `@OmitIf` holds. A test that read an unknown value might show what it was to hide, so it counts as holding. */
function omits(member: Member, hooks: Hooks, subject: Subject): boolean {
  const test = (): boolean => {
    const self = selfFor(member, subject);
    return self[member.property] === undefined || isOmitted(hooks, self[member.property], self);
  };
  return subject.source === UNKNOWN || ifKnownQuietly(test) !== false;
}

/** Whether a member is hidden from an audience. One with an `@Output` is: that does not run here, and may be there to mask the value. */
export function isHidden(member: Member, subject: Subject, { representation, view }: Audience): boolean {
  const rule = member.ruleIn(representation);
  if (!isVisible(rule, view)) return true;
  return rule.hooks !== undefined && (rule.hooks.output !== undefined || omits(member, rule.hooks, subject));
}
