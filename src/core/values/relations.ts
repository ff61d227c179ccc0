interface Relation {
  readonly isInitialized?: unknown;
  readonly getItems?: unknown;
  readonly unwrap?: unknown;
}

/** Whether the value is a hydrated Mongoose document whose schema is tied to a model. */
export function isMappedDocument(value: unknown): value is { $asInstance(): object } {
  return typeof (value as { $asInstance?: unknown } | null | undefined)?.$asInstance === 'function';
}

/**
 * What a MikroORM reference or collection holds, the instance for a Mongoose document of a known model, and any other
 * value as it is. A collection that was not loaded is absent.
 */
export function unwrapRelation(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (isMappedDocument(value)) return value.$asInstance();
  if (!('isInitialized' in value)) return value;
  const { isInitialized, getItems, unwrap } = value as Relation;
  if (typeof isInitialized !== 'function') return value;
  if (typeof getItems === 'function') return isInitialized.call(value) ? getItems.call(value) : undefined;
  return typeof unwrap === 'function' ? unwrap.call(value) : value;
}
