import { cached, getKey, modelOf, type Dictionary } from '../../../core/internal.js';
import { shapesOf } from '../../models/property-keys.js';
import type { Reading } from '../plan/reading.js';

type Picker = (headers: Dictionary) => Dictionary;

const pickers = new WeakMap<Reading, Picker>();

function pickerFor({ call, type }: Reading): Picker {
  const models = shapesOf(call.entry(type).node).map(modelOf);
  const names = new Map(
    models.flatMap((model) => [...(model?.keys.keys() ?? [])]).map((name) => [name.toLowerCase(), name]),
  );
  // Browsers and proxies add headers of their own, which must not count as unknown keys.
  const takesAll = models.some((model) => model === undefined || (model.rest ?? model.source));
  return (headers) =>
    Object.fromEntries(
      (takesAll ? Object.keys(headers) : [...names.keys()]).map((name) => [
        names.get(name) ?? name,
        getKey(headers, name),
      ]),
    );
}

/** The headers that the type declares, under its own spelling of them. Node gives their names in lower case. */
export function headersFor(reading: Reading, headers: Dictionary): Dictionary {
  return cached(pickers, reading, () => pickerFor(reading))(headers);
}
