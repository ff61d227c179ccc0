import { DefinitionError } from '../../core/issues/errors.js';
import { coreOf } from '../../core/types/node.js';
import { isCodec } from '../../core/types/union-codecs.js';
import { isList } from '../../core/values/shapes.js';
import { pathsFromDefaults } from '../checkpoint/snapshots.js';
import { bindingFor, translating } from '../internals/binding.js';
import { original, schemaOf, type Doc } from '../internals/internals.js';
import type { Displaced } from '../internals/overrides.js';
import { targetOf, toStored } from '../internals/paths.js';
import { flush } from './held-values.js';
import { valueAt } from './path-methods.js';

/** Stands in front of a document's `$inc`, which works on the stored number. */
export function increment(this: Doc, displaced: Displaced, path: unknown, given: unknown = 1): unknown {
  if (isList(path)) return path.reduce((_, each) => increment.call(this, displaced, each, given), this);
  const binding = bindingFor(this);
  const target = targetOf(binding.node, String(path));
  if (!target) return displaced(toStored(binding.node, String(path)), given);
  const [current, amount] = [valueAt(this, String(path)), given ?? 1];
  const started = pathsFromDefaults(this);
  const isDefault = started.has(target.path) || original(this, '$isDefault', target.path) === true;
  // MongoDB would start from zero, so the sum is written, on condition that the key is still absent.
  if (!this.isNew && !this.$isSubdocument && isDefault && typeof current === 'number' && current !== 0) {
    started.add(target.path);
    return (this.set as Displaced)(path, typeof amount === 'number' ? current + amount : amount);
  }
  if ((schemaOf(this).path(target.path) as { instance?: string } | undefined)?.instance === 'Mixed')
    throw new DefinitionError(
      `${binding.model.name}: Mongoose holds ${String(path)} as Mixed, where a document's $inc does not work. Use updateOne with $inc, or assign the sum.`,
    );
  const node = coreOf(target.node);
  if (!isCodec(node)) return displaced(target.path, amount);
  const encoder = binding.storage.queryEncoder();
  flush(this);
  return displaced(
    target.path,
    translating(binding, encoder, () => encoder.at(String(path), node, amount)),
  );
}
