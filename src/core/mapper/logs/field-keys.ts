import { applyNaming } from '../../options/naming.js';
import type { NamingStrategy } from '../../options/options.js';
import { fieldRecordsOf, isModel, recordsOf, reflectedType } from '../../resolve/read-metadata.js';
import { withoutThunk } from '../../types/type.js';
import type { Class } from '../../values/shapes.js';
import { nodeOf } from './node-of.js';

type KeyPath = readonly string[];
type FieldRecord = NonNullable<ReturnType<ReturnType<typeof fieldRecordsOf>['get']>>;

/** The keys of one class in one object: its own, or that of a class which it is flattened into. */
export interface Layout {
  readonly type: Class;
  /** The paths of each property in any representation. A flattened one has those of all its fields too. */
  readonly paths: ReadonlyMap<string, readonly KeyPath[]>;
  /** The layouts of the classes that are flattened into this one, at any depth. */
  readonly flattened: readonly Layout[];
}

const valuesOf = <T>(entries: readonly { readonly value: T }[] = []): T[] =>
  entries.map(({ value }) => value);

/** Leaves out what a naming function or a type's thunk fails to give. Such a model cannot be read or written either. */
function attempt<T>(give: () => readonly T[]): readonly T[] {
  try {
    return give();
  } catch {
    return [];
  }
}

function classesOf(property: string, record: FieldRecord): readonly Class[] {
  const type = withoutThunk(record.type ? record.type.given : reflectedType(property, record));
  return isModel(type) ? [type] : (nodeOf(type)?.classes?.() ?? []);
}

function ownPaths(property: string, record: FieldRecord, namings: readonly NamingStrategy[]): KeyPath[] {
  const names = [property, ...valuesOf(record.combine).flatMap(({ parts }) => Object.keys(parts))];
  const named = [undefined, ...namings, ...valuesOf(record.namings)].flatMap((naming) =>
    names.flatMap((name) => attempt(() => [[applyNaming(name, naming)]])),
  );
  return [...named, ...valuesOf(record.renames), ...valuesOf(record.aliases).flat()].filter(
    (path) => Array.isArray(path) && path.every((step) => typeof step === 'string'),
  );
}

/** Every key that the fields of a class may have. It is taken from the decorators, so that it holds for all representations at once. */
export function layoutOf(
  type: Class,
  outerNamings: readonly NamingStrategy[],
  prefix: string = '',
  through: readonly Class[] = [type],
): Layout {
  const namings = [...outerNamings, ...recordsOf(type).flatMap((record) => valuesOf(record.namings))];
  const [paths, flattened] = [new Map<string, KeyPath[]>(), [] as Layout[]];
  for (const [property, record] of fieldRecordsOf(type)) {
    const children = valuesOf(record.flatten).flatMap((flatten) =>
      attempt(() => classesOf(property, record))
        .filter((child) => !through.includes(child))
        .map((child) => layoutOf(child, namings, prefix + flatten.prefix, [...through, child])),
    );
    paths.set(property, [
      ...ownPaths(property, record, namings).map(([first = '', ...rest]) => [prefix + first, ...rest]),
      ...children.flatMap((child) => [...child.paths.values()].flat()),
    ]);
    flattened.push(...children.flatMap((child) => [child, ...child.flattened]));
  }
  return { type, paths, flattened };
}
