import { objectsIn } from '../../values/parts.js';
import { isObject, isPlainObject, type Dictionary } from '../../values/shapes.js';
import { Encoder } from '../../walk/encoder.js';
import type { Walk } from '../../walk/walk.js';

// A client takes keys that it does not know, and lacks the fields that the server keeps back. So one alternative of a
// union often fits what another has sent, and they are told apart by the keys that each would drop.

type KeyTree = ReadonlyMap<string, string | KeyTree>;

interface Member {
  readonly property: string;
  readonly isRead: boolean;
}

/** What is needed here of a model, which is a type of a later stage. */
interface KeyedModel {
  readonly fields: readonly Member[];
  readonly keys: KeyTree;
  readonly reserved: KeyTree;
  readonly rest: Member | undefined;
  readonly source: Member | undefined;
  readonly isSpread: boolean;
}

/** The values under the keys that the model does not read. */
function unread(tree: KeyTree, input: Dictionary, isRest: (key: string) => boolean): unknown[] {
  return Object.entries(input).flatMap(([key, value]) => {
    const use = tree.get(key);
    if (typeof use === 'object') return isObject(value) ? unread(use, value, () => false) : [];
    return use === 'readOnly' || (use === undefined && !isRest(key)) ? [value] : [];
  });
}

function dropped(model: KeyedModel, value: Dictionary, walk: Walk): unknown[] {
  const { fields, keys, rest, source, reserved, isSpread } = model;
  if (!(walk instanceof Encoder))
    return isSpread || source?.isRead
      ? []
      : unread(keys, value, (key) => !!rest?.isRead && !reserved.has(key));
  const isUnknown = (key: string): boolean =>
    ![...fields, rest, source].some((member) => member?.property === key);
  return isPlainObject(value)
    ? Object.keys(value)
        .filter(isUnknown)
        .map((key) => value[key])
    : [];
}

/** Counts the keys that the model drops. Those inside a dropped value count too, or an outer key would seem the lesser loss. */
export function countLostKeys(model: object, value: unknown, walk: Walk): void {
  if (!walk.memo || !isObject(value)) return;
  const values = dropped(model as KeyedModel, value, walk).filter((each) => each !== undefined);
  if (values.length > 0)
    for (const part of objectsIn(values, () => true)) walk.lost += Object.keys(part).length;
}
