import type { Field } from './model.js';

/** The keys that an object may have. A key that is only the way to a path holds another tree. */
export type KeyTree = Map<string, KeyUse | KeyTree>;

/** `'tolerated'` is a key that no field reads, but that is no fault either. */
export type KeyUse = 'input' | 'readOnly' | 'tolerated';

/** Adds a path. A shorter path that is already there covers it. */
export function addPath(tree: KeyTree, path: readonly string[], use: KeyUse): void {
  const key = path[0];
  if (key === undefined) return;
  const existing = tree.get(key);
  if (path.length === 1) {
    if (existing !== 'input') tree.set(key, use);
  } else if (typeof existing !== 'string') {
    const child: KeyTree = existing ?? new Map<string, KeyUse | KeyTree>();
    tree.set(key, child);
    addPath(child, path.slice(1), use);
  }
}

/** The keys of these fields, those of flattened and combined ones too. */
export function keyTreeOf(
  fields: readonly Field[],
  tree: KeyTree = new Map(),
  isRead: boolean = true,
): KeyTree {
  for (const field of fields) {
    if (field.spread) keyTreeOf(field.spread.fields, tree, isRead && field.isRead);
    for (const path of field.paths) addPath(tree, path, isRead && field.isRead ? 'input' : 'readOnly');
  }
  return tree;
}

/** The keys at the top of the tree that input may give. */
export function inputKeys(tree: KeyTree): string[] {
  return [...tree]
    .filter(([, use]) => (typeof use === 'string' ? use === 'input' : inputKeys(use).length > 0))
    .map(([key]) => key);
}
