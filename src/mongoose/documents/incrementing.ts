import { coreOf, DefinitionError, isCodec, isList } from '../../core/internal.js';
import { defaultAt } from '../../mongo/paths/walk.js';
import { bindingFor, keyOf, translatingQuery } from '../binding/binding.js';
import { targetOf, toStored } from '../binding/paths.js';
import { pathsFromDefaults } from '../checkpoint/snapshots.js';
import { flush } from '../instances/held-values.js';
import { documentsAlong } from '../instances/set-stored.js';
import { heldAt } from '../internals/contents.js';
import type { Displaced } from '../internals/overrides.js';
import { original, schemaOf, type Doc } from '../internals/private-members.js';
import { typeAt } from '../internals/schemas.js';
import { valueAt } from './path-methods.js';

/** Stands in front of a document's `$inc`, which works on the stored number. */
export function increment(this: Doc, displaced: Displaced, path: unknown, given: unknown = 1): unknown {
  if (isList(path)) return path.reduce((_, each) => increment.call(this, displaced, each, given), this);
  const binding = bindingFor(this);
  const target = targetOf(binding.node, String(path));
  if (!target) return displaced(toStored(binding.node, String(path)), given);
  const amount = given ?? 1;
  const { field } = target.last;
  const holder = documentsAlong(this, target.path).at(-1) ?? this;
  if (holder !== this && field && original(holder, '$isDefault', keyOf(field)) === true) {
    (holder.$inc as Displaced)(field.property, amount);
    return this;
  }
  // A hand-written schema may lack the default that the class has.
  const isAbsent = heldAt(this, target.path.split('.')) === undefined;
  const current = isAbsent ? defaultAt(target.last) : valueAt(this, String(path));
  const started = pathsFromDefaults(this);
  const isDefault =
    isAbsent || started.has(target.path) || original(this, '$isDefault', target.path) === true;
  // MongoDB would start from zero, so the sum is written, on condition that the key is still absent.
  if (!this.isNew && !this.$isSubdocument && isDefault && typeof current === 'number' && current !== 0) {
    started.add(target.path);
    return (this.set as Displaced)(path, typeof amount === 'number' ? current + amount : amount);
  }
  if (typeAt(schemaOf(this), target.path)?.instance === 'Mixed')
    throw new DefinitionError(
      `${binding.model.name}: Mongoose holds ${String(path)} as Mixed, where a document's $inc does not work. Use updateOne with $inc, or assign the sum.`,
    );
  const node = coreOf(target.node);
  if (!isCodec(node)) return displaced(target.path, amount);
  flush(this);
  return displaced(
    target.path,
    translatingQuery(binding, (encoder) => encoder.at(String(path), node, amount)),
  );
}
