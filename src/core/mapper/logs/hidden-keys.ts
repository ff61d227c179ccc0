import { Secrets } from '../../issues/secrets.js';
import { accessOf, isSecret, type Standpoint } from '../../resolve/access.js';
import {
  hiddenPropertiesOf,
  modelClasses,
  secretPropertiesOf,
  watchModelClasses,
} from '../../resolve/model-classes.js';
import { fieldRecordsOf, metadata, recordsOf } from '../../resolve/read-metadata.js';
import { answerOf, type Omission } from '../../rules/condition.js';
import { cached } from '../../values/cache.js';
import { accessorOf } from '../../values/lineage.js';
import type { Class } from '../../values/shapes.js';

/** What stands in a log for a value that may not be shown. */
export const HIDDEN = '[hidden]';

/** What a log may show of a class. It is taken from the decorators, so that it holds for a model with faults too. */
export interface Exposure {
  readonly declared: readonly string[];
  /** The hidden properties, and those whose raw value an `@Output` keeps back. */
  readonly hidden: ReadonlySet<string>;
  /** The properties that any copy of an instance has. */
  readonly required: readonly string[];
}

/** The hidden names of all the models that are loaded. They only ever add a mask, to an object of no known class. */
interface HiddenNames {
  /** The properties and keys of the write-only and the server-only fields. */
  readonly secret: Secrets;
  /** Those, and the ignored fields' too. */
  readonly unlogged: readonly string[];
  /** Those of each field that is hidden in any way. */
  readonly hidden: Secrets;
  readonly hiders: ReadonlyMap<string, readonly Exposure[]>;
}

/** A request with no view, whose body is the least that an instance is made from. */
const ANYONE: Standpoint = { name: 'json', storage: false };

let exposures = new WeakMap<Class, Exposure>();
let names: HiddenNames | undefined;
let revision: number | undefined;

function forgetIfStale(): void {
  if (revision === metadata.revision) return;
  if (revision === undefined) watchModelClasses(() => (names = undefined));
  [revision, exposures, names] = [metadata.revision, new WeakMap(), undefined];
}

/** What a log may show of this class. */
export function exposureOf(type: Class): Exposure {
  forgetIfStale();
  return cached(exposures, type, () => {
    const records = [...fieldRecordsOf(type)];
    const rewritten = records.filter(([, { outputs }]) => outputs.length > 0).map(([property]) => property);
    const hidden = new Set([...hiddenPropertiesOf(type, []), ...rewritten]);
    const required = records.filter(
      ([property, record]) =>
        accessOf(record, ANYONE, false).isRead &&
        !(record.optional ?? record.timestamp ?? record.rest[0] ?? accessorOf(type, property)) &&
        !hidden.has(property),
    );
    return {
      declared: records.map(([property]) => property),
      hidden,
      required: required.map(([property]) => property),
    };
  });
}

/** The properties, and the keys that they are given in any representation. */
function namesOf(type: Class, properties: readonly string[]): string[] {
  const records = fieldRecordsOf(type);
  return properties.flatMap((property) => {
    const { renames = [], aliases = [] } = records.get(property) ?? {};
    const paths = [...renames.map(({ value }) => value), ...aliases.flatMap(({ value }) => value)];
    return [property, ...paths.flatMap((path) => path.slice(-1))];
  });
}

/** The hidden names of the models that are loaded now. */
export function hiddenNames(): HiddenNames {
  forgetIfStale();
  if (names) return names;
  const [secret, unlogged, hiders] = [[] as string[], [] as string[], new Map<string, Exposure[]>()];
  for (const type of modelClasses()) {
    const own = [...fieldRecordsOf(type)].flatMap(([property, record]) => (isSecret(record) ? property : []));
    secret.push(...namesOf(type, own));
    unlogged.push(...namesOf(type, secretPropertiesOf(type)));
    const exposure = exposureOf(type);
    for (const name of namesOf(type, [...exposure.hidden])) cached(hiders, name, () => []).push(exposure);
  }
  return (names = { secret: new Secrets(secret), unlogged, hidden: new Secrets([...hiders.keys()]), hiders });
}

/** Whether a key of an object of no known class has a secret's name, or is hidden by a model that the object looks like a copy of. */
export function isHiddenByName(object: object, key: string): boolean {
  const { secret, hiders } = hiddenNames();
  const has = (property: string): boolean => Object.hasOwn(object, property);
  const isCopy = ({ declared, hidden, required }: Exposure): boolean =>
    required.every(has) && declared.some((property) => !hidden.has(property) && has(property));
  return secret.isKey(key) || hiders.get(key)?.some(isCopy) === true;
}

/** The test for whether the class keeps a value of `self` from output. An `@OmitIf` that throws does. */
export function withheldBy(type: Class, self: object): (property: string, value: unknown) => boolean {
  const [{ hidden }, records] = [exposureOf(type), fieldRecordsOf(type)];
  const ofClass = recordsOf(type).flatMap(({ omitIf }) => omitIf);
  return (property, value) => {
    const omits = ({ value: test }: { value: Omission }): boolean =>
      answerOf(test(value, self), 'An @OmitIf');
    const own = records.get(property)?.omitIf;
    try {
      return (
        hidden.has(property) || (own !== undefined && value !== null && [...own, ...ofClass].some(omits))
      );
    } catch {
      return true;
    }
  };
}
