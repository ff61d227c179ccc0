interface Store<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

/** The value under `key`, made and stored the first time it is asked for. */
export function cached<K, V>(store: Store<K, V>, key: K, make: () => NoInfer<V>): V {
  let value = store.get(key);
  if (value === undefined) {
    value = make();
    store.set(key, value);
  }
  return value;
}

/** One value for the whole process, shared by the ESM and CommonJS copies of this package. */
export function processWide<V>(name: string, make: () => V): V {
  const holder = globalThis as Record<symbol, V | undefined>;
  return (holder[Symbol.for(`strict-mapper.${name}`)] ??= make());
}
