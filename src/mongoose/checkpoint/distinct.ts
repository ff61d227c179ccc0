/** `distinct` reads one path, so it is sent once for each path at which a value may stand. */
import type { Schema } from 'mongoose';
import { isList, type Dictionary, type Field } from '../../core/internal.js';
import { allOf } from '../../mongo/filters/equality.js';
import { presence } from '../../mongo/filters/presence.js';
import { hasOldKeys, holderOf, isOldKey, oldKeysAt, stepsFrom, waysOf } from '../../mongo/paths/old-keys.js';
import { under } from '../../mongo/paths/property-paths.js';
import { fingerprintOf } from '../../mongo/paths/stored-values.js';
import { ownKeysOf } from '../../mongo/paths/walk.js';
import { knownBinding } from '../binding/binding.js';

/** A stored path, and what a document must lack for a read to take the value there. */
type Source = readonly [path: string, conditions: readonly Dictionary[]];

/** A filter picks documents, and not items or cases, so the old keys inside a list and those that another case uses are left out. */
function sourcesOf(schema: Schema, path: string): Source[] {
  const { node, storage } = knownBinding(schema);
  const [all = []] = hasOldKeys(node) ? waysOf(node, path) : [];
  const end = all.findIndex(({ crossesList }) => crossesList);
  const steps = end < 0 ? all : all.slice(0, end);
  let sources: Source[] = [['', []]];
  for (const step of steps) {
    const old = oldKeysAt(step).filter((key) => stepsFrom(holderOf(step), key).every(isOldKey));
    const keys = [ownKeysOf(step).join('.'), ...old];
    sources = sources.flatMap(([at, conditions]) => {
      const lacks = (key: string): Dictionary =>
        presence(step.field as Field, under(at, key), false, storage.settings);
      return keys.map((key, index): Source => [
        under(at, key),
        [...conditions, ...keys.slice(0, index).map(lacks)],
      ]);
    });
  }
  const rest = path
    .split('.')
    .slice(steps.at(-1)?.depth ?? 0)
    .join('.');
  return sources.map(([at, conditions]) => [under(at, rest), conditions]);
}

/** The distinct values at a stored path and under its old keys. The commands take turns, as those of a transaction must. */
export async function distinctValues(
  schema: Schema,
  path: string,
  filter: Dictionary,
  send: (path: string, filter: Dictionary) => unknown,
): Promise<unknown> {
  const values = await send(path, filter);
  const others = sourcesOf(schema, path).slice(1);
  if (!isList(values) || others.length === 0) return values;
  const found = new Map(values.map((value) => [fingerprintOf(value), value]));
  for (const [old, conditions] of others)
    for (const value of (await send(old, allOf(filter, ...conditions))) as unknown[])
      found.set(fingerprintOf(value), value);
  return [...found.values()];
}
