import { DefinitionError } from '../../issues/errors.js';
import { peek, putData } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { classOf, type Class, type Dictionary } from '../../values/shapes.js';
import { hasPrivateState, membersIn } from '../../values/source-text.js';
import { changesPrivateState } from './backing-state.js';
import type { Copier } from './copier.js';
import { tryCreate, trySet } from './instantiate.js';
import type { Shape } from './shape.js';

// A copy shares each object of a class that is no model with its original. A setter that writes into one would
// change the original too.

/** A property that a setter plainly writes into, as by `this.url.host = …` or `this.props.set(…)`. */
const WRITTEN_INTO = /this\.([\w$]+)(?:\.[\w$]+\s*=(?!=)|\.(?:set|add|append|push|delete)\w*\()/g;

function refusal(type: Class, property: string, part: string): DefinitionError {
  return new DefinitionError(
    `${type.name}.${property}: its setter writes into ${part}, which cannot be copied, so a patch would change the original too. Have the setter assign a new object.`,
  );
}

/** Runs a setter on the copy, which gets its own of each shared object that the setter reads, and keeps those that it changes. */
export function withOwnParts(
  type: Class,
  property: string,
  source: Dictionary,
  target: Dictionary,
  copier: Copier,
  write: () => boolean,
): boolean {
  const { get, set } = accessorOf(type, property) ?? {};
  const shared = Object.entries(target).filter(
    (entry): entry is [string, object] =>
      typeof entry[1] === 'object' && entry[1] !== null && entry[1] === peek(source, entry[0]),
  );
  const own = new Map<string, unknown>();
  const assigned = new Set<string>();
  for (const [key, part] of shared) {
    const detach = (): unknown => {
      const copy = copier.detach(part);
      // A getter may not show that the original has changed.
      const kind = classOf(part) ?? Object;
      const mayBeUnseen = get ? changesPrivateState(kind) : hasPrivateState(kind);
      if (copy === undefined && (mayBeUnseen || membersIn(set, WRITTEN_INTO).includes(key)))
        throw refusal(type, property, key);
      return copy ?? part;
    };
    Object.defineProperty(target, key, {
      get: () => (own.has(key) ? own : own.set(key, detach())).get(key),
      set(value: unknown) {
        own.set(key, value);
        assigned.add(key);
      },
    });
  }
  try {
    return write();
  } finally {
    for (const [key, part] of shared) {
      // The copier takes a copy of its own for equal, so another one must compare them.
      const isComparable = Reflect.ownKeys(part).length === Object.keys(part).length;
      const isChanged =
        assigned.has(key) ||
        (own.has(key) && !(isComparable && copier.another().readsSame(source, target, key)));
      if (Object.hasOwn(target, key)) putData(target, key, isChanged ? own.get(key) : part);
    }
  }
}

/**
 * Makes a patched copy, and then looks whether the original still reads the same. If a setter or a creator has reached
 * it all the same, the old values are set again and the patch is refused.
 */
export function keepingOriginal(
  shape: Shape,
  source: Dictionary,
  copier: Copier,
  make: () => unknown,
): unknown {
  const watched = shape.stored.filter((property) => accessorOf(shape.type, property)?.get);
  if (watched.length === 0) return make();
  const snapshot = copier.another();
  const before = Object.fromEntries(
    watched.map((property) => [property, snapshot.copy(peek(source, property))]),
  );
  const isAsBefore = (property: string): boolean => copier.readsSame(before, source, property);
  const comparable = watched.filter(isAsBefore);
  const made = make();
  // A getter that reads the clock differs from itself.
  const changed = comparable.filter(
    (property) => !isAsBefore(property) && copier.readsSame(source, source, property),
  );
  if (changed[0] === undefined) return made;
  if (shape.creator) tryCreate(shape.creator, { ...source, ...before });
  else for (const property of changed) trySet(source, property, before[property]);
  throw refusal(shape.type, changed[0], 'an object that the copy shares');
}
