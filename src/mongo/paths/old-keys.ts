/** The _old keys_ of a field: those of its aliases, under which a stored value is read where the main key has none. */
import { cached, modelOf, type Field, type TypeNode } from '../../core/internal.js';
import { within } from './layout.js';
import { isAddressable, under } from './property-paths.js';
import { startsWith } from './shapes.js';
import { byStoredKeys, ownKeysOf, stepsTo, walk, type PathStep } from './walk.js';

/** Gives the test of whether a type has such a field at any depth. */
function anyField(test: (field: Field) => boolean): (node: TypeNode) => boolean {
  const known = new WeakMap<TypeNode, boolean>();
  const passes = (field: Field): boolean => test(field) || field.spread?.fields.some(passes) === true;
  return (node) => cached(known, node, () => within(node).some((each) => modelOf(each)?.fields.some(passes)));
}

/** Whether a field at any depth of this type has an alias. */
export const hasOldKeys: (node: TypeNode) => boolean = anyField(({ paths }) => paths.length > 1);

/** Whether a field at any depth of this type has an alias or a former type. */
export const hasOldForms: (node: TypeNode) => boolean = anyField(
  ({ paths, formerly }) => paths.length > 1 || formerly !== undefined,
);

/** Whether the step reaches its field by an alias. */
export function isOldKey(step: PathStep): boolean {
  const [main, alias] = step.field?.paths ?? [];
  return main !== undefined && alias !== undefined && !startsWith(ownKeysOf(step), main);
}

/** The dotted old keys of a field that MongoDB can address, in the order in which a read tries them. */
export function oldKeysOf({ paths, tagNames }: Field): string[] {
  return paths
    .slice(tagNames ? paths.length : 1)
    .flatMap((keys) => (keys.every(isAddressable) ? keys.join('.') : []));
}

/** The old keys of the field that this step reaches by its main key. A document always has its `_id`. */
export function oldKeysAt(step: PathStep): string[] {
  return step.field && !isOldKey(step) && step.keys.join() !== '_id' ? oldKeysOf(step.field) : [];
}

/** The step of the object that has a field's key. A flattened model has no object of its own. */
export function holderOf(step: PathStep): PathStep {
  const { before = step } = step;
  return before.isSpread ? holderOf(before) : before;
}

/** The step of this object's field that a dotted stored key leads to, for each case that has one. */
export function stepsFrom(holder: PathStep, key: string): readonly PathStep[] {
  return byStoredKeys([holder], [...holder.keys, ...key.split('.')]);
}

/** The steps of a dotted stored path as far as the type describes it, once for each case. */
export const waysOf = (root: TypeNode, path: string): PathStep[][] =>
  walk(root, path.split('.'), byStoredKeys).map(stepsTo);

/** A dotted stored path, and then the others at which old keys may have put its value. */
export function underEveryName(root: TypeNode, path: string): string[] {
  if (!hasOldKeys(root)) return [path];
  const all = waysOf(root, path).flatMap((steps) => {
    const starts = steps.reduce(
      (paths, step) =>
        paths.flatMap((start) =>
          [ownKeysOf(step).join('.'), ...oldKeysAt(step)].map((key) => under(start, key)),
        ),
      [''],
    );
    const rest = path.split('.').slice(steps.at(-1)?.depth ?? 0);
    return starts.map((start) => under(start, rest.join('.')));
  });
  return [...new Set([path, ...all])];
}
