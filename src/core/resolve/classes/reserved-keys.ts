import type { FieldRecord, Scoped } from '../../metadata/records.js';
import { ownRecord } from '../../metadata/store.js';
import { addPath, type KeyTree } from '../../models/key-tree.js';
import { applyNaming, NAMING_STRATEGIES } from '../../options/naming.js';
import type { NamingStrategy } from '../../options/options.js';
import { withoutThunk } from '../../types/type.js';
import type { Class } from '../../values/shapes.js';
import { isRestricted } from '../access.js';
import { fieldRecordsOf, isModel, kinOf, reflectedType } from '../read-metadata.js';

const valuesOf = <T>(entries: readonly Scoped<T>[] = []): T[] => entries.map(({ value }) => value);

function flattenedClass(property: string, record: FieldRecord): Class | undefined {
  const given = record.type ? record.type.given : reflectedType(property, record);
  const type = withoutThunk(given);
  return isModel(type) ? type : undefined;
}

/** Every path that a field has or had in any representation, also one that a subclass replaced or `omitOf` left out. */
function* pathsOf(
  type: Class,
  inherited: readonly (NamingStrategy | undefined)[],
  through: readonly Class[],
): Generator<readonly string[], void> {
  const records = kinOf(type).flatMap((each) => ownRecord(each) ?? []);
  const kept = fieldRecordsOf(type);
  const classNamings = [...inherited, ...records.flatMap(({ namings }) => valuesOf(namings))];
  for (const [property, record] of records.flatMap(({ fields }) => [...fields])) {
    if (record.rest.length + record.source.length > 0 && !record.hasField) continue;
    // Another mapper may have read the input under a naming of its own, so a restricted field is covered in all of them.
    const isCovered = !kept.has(property) || isRestricted(record);
    const namings = [
      undefined,
      ...classNamings,
      ...valuesOf(record.namings),
      ...(isCovered ? NAMING_STRATEGIES : []),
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
 * Every key that a field of these classes has in any representation. If `@Rest` or `@Source` could supply one, an
 * input could set a read-only field in another representation, or an output show a hidden one.
 */
export function reservedKeys(
  classes: readonly Class[],
  naming: NamingStrategy | undefined,
  ownPaths: readonly (readonly string[])[],
): KeyTree {
  const tree: KeyTree = new Map();
  for (const path of [...ownPaths, ...classes.flatMap((type) => [...pathsOf(type, [naming], [type])])])
    addPath(tree, path, 'input');
  return tree;
}
