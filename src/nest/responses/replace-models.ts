import { modelClassOf } from '../../core/resolve/read-metadata.js';
import { setKey } from '../../core/values/keys.js';
import { isDate, isList, isMap, isPlainObject, isSet, type Dictionary } from '../../core/values/shapes.js';

/**
 * The value with each model in it written out, and all else as it was. An instance of another class keeps
 * its class, because `ClassSerializerInterceptor` may still have to hide some of its properties.
 */
export function replaceModels(root: unknown, write: (model: object) => unknown): unknown {
  // An object stands for itself until it is done, which ends a cycle.
  const visited = new Map<object, unknown>();
  const visitEntries = (entries: [unknown, unknown][]): [unknown, unknown][] | undefined => {
    const changed = entries.map(([key, value]): [unknown, unknown] => [key, visit(value)]);
    return changed.some(([, value], index) => !Object.is(value, entries[index]?.[1])) ? changed : undefined;
  };
  const rebuild = (value: object): unknown => {
    if (isList(value) || isSet(value))
      return visitEntries([...[...value].entries()])?.map(([, item]) => item) ?? value;
    if (isMap(value)) {
      const entries = visitEntries([...value]);
      return entries ? Object.fromEntries(entries as [string, unknown][]) : value;
    }
    if ('toJSON' in value && typeof value.toJSON === 'function') {
      const json = (value.toJSON as () => unknown)();
      const written = visit(json);
      if (json !== value) return written === json ? value : written;
    }
    const entries = visitEntries(Object.entries(value));
    if (entries === undefined) return value;
    const copy = Object.create(Object.getPrototypeOf(value) as object | null) as Dictionary;
    for (const [key, each] of entries) setKey(copy, key as string, each);
    return copy;
  };
  const visit = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
    if (modelClassOf(value)) return write(value);
    if (!isPlainObject(value) && isDate(value)) return value;
    if (!visited.has(value)) visited.set(value, value).set(value, rebuild(value));
    return visited.get(value);
  };
  return visit(root);
}
