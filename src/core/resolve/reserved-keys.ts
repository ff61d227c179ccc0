import type { FieldRecord, Scoped } from '../metadata/records.js';
import { addPath, type KeyTree } from '../models/key-tree.js';
import { applyNaming, NAMING_STRATEGIES } from '../options/naming.js';
import type { NamingStrategy } from '../options/options.js';
import { withoutThunk } from '../types/type.js';
import type { Class } from '../values/shapes.js';
import { fieldRecordsOf, isModel, recordsOf, reflectedType } from './read-metadata.js';

const valuesOf = <T>(entries: readonly Scoped<T>[] = []): T[] => entries.map(({ value }) => value);

function flattenedClass(property: string, record: FieldRecord): Class | undefined {
  const given = record.type ? record.type.given : reflectedType(property, record);
  const type = withoutThunk(given);
  return isModel(type) ? type : undefined;
}

function* pathsOf(
  type: Class,
  inherited: readonly (NamingStrategy | undefined)[],
  through: readonly Class[],
): Generator<readonly string[], void> {
  const classNamings = [...inherited, ...recordsOf(type).flatMap(({ namings }) => valuesOf(namings))];
  for (const [property, record] of fieldRecordsOf(type)) {
    if (record.rest.length + record.source.length > 0 && !record.hasField) continue;
    // Another mapper may have read the input under a naming of its own, so a restricted field is covered in all of them.
    const isRestricted = [record.readOnly, record.writeOnly, record.ignore, record.views].some(
      ({ length }) => length > 0,
    );
    const namings = [
      undefined,
      ...classNamings,
      ...valuesOf(record.namings),
      ...(isRestricted ? NAMING_STRATEGIES : []),
    ];
    for (const name of [property, ...valuesOf(record.combine).flatMap(({ parts }) => Object.keys(parts))]) {
      for (const naming of namings) yield [applyNaming(name, naming)];
    }
    yield* valuesOf(record.renames);
    yield* valuesOf(record.aliases).flat();
    const child = record.flatten.length > 0 ? flattenedClass(property, record) : undefined;
    if (child === undefined || through.includes(child)) continue;
    for (const { prefix } of valuesOf(record.flatten)) {
      for (const [first = '', ...rest] of pathsOf(child, classNamings, [...through, child]))
        yield [prefix + first, ...rest];
    }
  }
}

/**
 * Every key that a field of the class has in any representation. If `@Rest` or `@Source` could supply one, an
 * input could set a read-only field in another representation, or an output show a hidden one.
 */
export function reservedKeys(
  type: Class,
  naming: NamingStrategy | undefined,
  ownPaths: readonly (readonly string[])[],
): KeyTree {
  const tree: KeyTree = new Map();
  for (const path of [...ownPaths, ...pathsOf(type, [naming], [type])]) addPath(tree, path, 'input');
  return tree;
}
