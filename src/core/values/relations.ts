interface Relation {
  readonly isInitialized?: unknown;
  readonly getItems?: unknown;
  readonly unwrap?: unknown;
}

/** What a MikroORM reference or collection holds, and any other value as it is. A collection that was not loaded is absent. */
export function unwrapRelation(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || !('isInitialized' in value)) return value;
  const { isInitialized, getItems, unwrap } = value as Relation;
  if (typeof isInitialized !== 'function') return value;
  if (typeof getItems === 'function') return isInitialized.call(value) ? getItems.call(value) : undefined;
  return typeof unwrap === 'function' ? unwrap.call(value) : value;
}
