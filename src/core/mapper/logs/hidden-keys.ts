import { Secrets } from '../../issues/secrets.js';
import type { NamingStrategy } from '../../options/options.js';
import { runningApis } from '../../options/running-apis.js';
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
import { sealedCall } from '../seal-hooks.js';
import { layoutOf, type Layout } from './field-keys.js';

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

/** How to tell a copy of a model, under any of its keys. */
interface Hider {
  readonly hidden: Secrets;
  /** The keys of each property that any copy has. */
  readonly required: readonly Secrets[];
  readonly shown: Secrets;
}

/** The hidden names of all the models that are loaded. They only ever add a mask, to an object of no known class. */
interface HiddenNames {
  /** The properties and keys of the write-only and the server-only fields. */
  readonly secret: Secrets;
  /** Those, and the ignored fields' too. */
  readonly unlogged: readonly string[];
  /** Those of each field that is hidden in any way. */
  readonly hidden: Secrets;
  readonly hiders: readonly Hider[];
  /** The naming functions of the running apps, which these were made with. */
  readonly namings: readonly NamingStrategy[];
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
      declared: [
        ...recordsOf(type).flatMap(({ builtIns = [] }) => builtIns),
        ...records.map(([property]) => property),
      ],
      hidden,
      required: required.map(([property]) => property),
    };
  });
}

/** The keys at which the paths of these properties start (0) or end (-1). */
function keysOf({ paths }: Layout, properties: Iterable<string>, step: 0 | -1): string[] {
  return [...properties].flatMap((property) =>
    (paths.get(property) ?? []).flatMap((path) => path.at(step) ?? []),
  );
}

function hiderOf(layout: Layout): Hider {
  const { declared, hidden, required } = exposureOf(layout.type);
  const shown = declared.filter((property) => !hidden.has(property));
  return {
    hidden: new Secrets(
      [layout, ...layout.flattened].flatMap((each) => keysOf(each, exposureOf(each.type).hidden, -1)),
    ),
    required: required.map((property) => new Secrets(keysOf(layout, [property], 0))),
    shown: new Secrets(keysOf(layout, shown, 0)),
  };
}

/** The strategies that have a name only change case and separators, which are not compared. */
function namingsOfApps(): NamingStrategy[] {
  return [sealedCall()?.settings, ...runningApis].flatMap((settings) =>
    typeof settings?.naming === 'function' ? [settings.naming] : [],
  );
}

/** The hidden names of the models that are loaded now. */
export function hiddenNames(): HiddenNames {
  forgetIfStale();
  const namings = namingsOfApps();
  if (names && namings.every((naming) => names?.namings.includes(naming))) return names;
  const layouts = modelClasses()
    .map((type) => layoutOf(type, namings))
    .flatMap((layout) => [layout, ...layout.flattened]);
  const keysBy = (propertiesOf: (type: Class) => string[]): string[] =>
    layouts.flatMap((layout) => keysOf(layout, propertiesOf(layout.type), -1));
  const secret = keysBy((type) =>
    [...fieldRecordsOf(type)].flatMap(([property, record]) => (isSecret(record) ? property : [])),
  );
  const hiders = layouts.map(hiderOf).filter(({ hidden }) => hidden.names.length > 0);
  return (names = {
    secret: new Secrets(secret),
    unlogged: keysBy(secretPropertiesOf),
    hidden: new Secrets(hiders.flatMap(({ hidden }) => hidden.names)),
    hiders,
    namings,
  });
}

/** What parts the steps of MongoDB's `cards.$[card].cvv` and of a form's `cards[0][cvv]`. */
const SEPARATOR = /[.[\]]/;

/** Whether the key, or a step of it, is the name of a field that any model hides in any way. */
export function namesHiddenField(key: string): boolean {
  const { hidden } = hiddenNames();
  return (
    hidden.isKey(key) || (SEPARATOR.test(key) && key.split(SEPARATOR).some((step) => hidden.isKey(step)))
  );
}

/** The loaded models that the object looks like a copy of. */
function hidersOf(object: object): Hider[] {
  const keys = Object.getOwnPropertyNames(object);
  const has = (field: Secrets): boolean => keys.some((key) => field.isKey(key));
  return hiddenNames().hiders.filter(({ required, shown }) => required.every(has) && has(shown));
}

/**
 * The test for whether a key of an object of no known class has a secret's name, or is hidden by a model that the object
 * looks like a copy of. A path, or a key of a query, names one field alone, so any hidden name counts there.
 */
export function hiddenByName(object: object): (key: string, isQuery: () => boolean) => boolean {
  let hiders: Hider[] | undefined;
  return (key, isQuery) =>
    namesHiddenField(key) &&
    (hiddenNames().secret.isKey(key) ||
      SEPARATOR.test(key) ||
      isQuery() ||
      (hiders ??= hidersOf(object)).some(({ hidden }) => hidden.isKey(key)));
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
