/** Makes instance values of what `distinct` gives. */
import { coreOf, FAIL, modelsEverIn } from '../../core/internal.js';
import type { Target } from '../../mongo/paths/property-paths.js';
import { fingerprintOf } from '../../mongo/paths/stored-values.js';
import type { Storage } from '../binding/storage.js';
import { membersOf } from '../hiding/rules/members.js';
import { convertedBy } from '../pipelines/former-values.js';

/** A value of a former type is converted. One that cannot be read is given as it is stored, unless its type hides anything. */
export function readDistinct(
  storage: Storage,
  { node, last }: Target,
  values: readonly unknown[],
): unknown[] {
  const { field } = last;
  // The server gives the items of a list one by one.
  const item = coreOf(node).isDictionary ? undefined : node.item;
  const read = (stored: unknown): unknown => storage.tryDecode(item ?? node, stored);
  const inTodaysForm = (stored: unknown): unknown[] => {
    if (!field?.formerly || read(stored) !== FAIL) return [stored];
    for (const former of item ? [[stored], stored] : [stored]) {
      const value = convertedBy(field, former, storage.settings);
      if (value !== FAIL) return value === undefined ? [] : item ? [value].flat() : [value];
    }
    return [stored];
  };
  const hides = modelsEverIn([node, ...(field?.formerly ?? [])]).some((model) =>
    membersOf(model).some(({ mayHide }) => mayHide),
  );
  const converted = values.flatMap(inTodaysForm);
  const distinct = field?.formerly
    ? new Map(converted.map((each) => [fingerprintOf(each), each]))
    : converted;
  return [...distinct.values()].flatMap((stored) => {
    const value = read(stored);
    if (value !== FAIL) return [value];
    return hides && stored !== null ? [] : [stored];
  });
}
