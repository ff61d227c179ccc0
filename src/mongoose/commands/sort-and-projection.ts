import { allPaths, isPlainObject, type Dictionary } from '../../core/internal.js';
import { itemCondition } from '../../mongo/filters/conditions.js';
import { dotted, pathOfStep, under } from '../../mongo/paths/property-paths.js';
import type { QueryEncoder } from '../../mongo/paths/query-encoder.js';
import { inOrder } from '../../mongo/paths/stored-values.js';
import { markTranslated, translatedPartsOf } from '../../mongo/paths/translated-commands.js';
import { knownBinding, unstoredOf } from '../binding/binding.js';
import { storedPathOf, targetOf, type PathScope, type SchemaScope } from '../binding/paths.js';
import { dottedEntries } from '../internals/projections.js';
import { itemFilterAt } from './filters.js';

/** A sort with stored paths, in the order given. A `$` key, or one with a value like `{ $meta }`, is left as it is. */
export function storedSort(scope: PathScope, sort: Dictionary, encoder: QueryEncoder): Dictionary {
  return inOrder(
    Object.entries(sort).map(([path, direction]) => [
      isPlainObject(direction) || path.startsWith('$') ? path : storedPathOf(scope, path, encoder),
      direction,
    ]),
  );
}

/** A key may start with Mongoose's `+` or `-`. A field that may be stored under several keys needs them all. */
export function storedProjection(scope: SchemaScope, fields: Dictionary, encoder: QueryEncoder): Dictionary {
  const { node, schema } = scope;
  const entries = dottedEntries(fields).flatMap(([key, value]): [string, unknown][] => {
    const [, sign = '', path = ''] = /^([+-]?)(.*)$/s.exec(key) ?? [];
    const target = targetOf(node, path);
    const { field, before } = target?.last ?? {};
    const item = target?.node.item;
    const picks = isPlainObject(value) && translatedPartsOf(value).length === 0 && value.$elemMatch;
    if (item && isPlainObject(picks)) {
      const $elemMatch = itemCondition(item, picks, encoder, itemFilterAt(scope, target.path));
      // A query may be translated again.
      return [[target.path, markTranslated({ $elemMatch })]];
    }
    if (field && before)
      return allPaths(field).map((keys) => [sign + under(pathOfStep(before), dotted(keys)), value]);
    const isComputed =
      typeof value === 'object' ||
      typeof value === 'string' ||
      unstoredOf(knownBinding(schema)).includes(path) ||
      schema.pathType(path) === 'virtual';
    return [[sign + (isComputed && !target ? path : storedPathOf(scope, path, encoder)), value]];
  });
  return Object.fromEntries(entries);
}
