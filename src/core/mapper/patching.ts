import { DefinitionError } from '../issues/errors.js';
import { kindOf } from '../issues/received.js';
import { modelOf } from '../models/object-node.js';
import { merge, Patcher } from '../models/patch/apply-patch.js';
import { isModel } from '../resolve/read-metadata.js';
import { shapeOf } from '../resolve/shape-of.js';
import { reachable, type TypeNode } from '../types/node.js';
import { defineType, type Type } from '../types/type.js';
import { cached } from '../values/cache.js';
import { noteOrigin, originOf } from '../values/origin.js';
import { isMappedDocument } from '../values/relations.js';
import { classOf, isObject, type Class } from '../values/shapes.js';
import { settingsAround } from './ambient.js';
import type { Call } from './call.js';
import { requireSync, type Walked } from './deserialize.js';
import type { Entry } from './plan.js';

const ownFields = new WeakMap<Class, Type<unknown>>();

/** The entry of a class's own fields, without the tags of any hierarchy that it is part of. */
export function ownFieldsEntry(call: Call, type: Class): Entry {
  return call.entry(cached(ownFields, type, () => defineType((scope) => scope.fieldsOf(type))));
}

/** The call, with the views that the patch was read under beside its own. What those could set has been allowed already. */
export function withViewOf(call: Call, patch: unknown): Call {
  const { view = [] } = originOf(patch).permit ?? {};
  return view.length > 0 ? call.with({ view: [...new Set([...call.settings.view, ...view])] }) : call;
}

/** @param as - The type to patch by, where the instance's class is not enough. */
export function patchWalk(
  given: Call,
  instance: unknown,
  patch: unknown,
  as: unknown,
  isAsync: boolean,
): Walked {
  const call = withViewOf(given.with({ side: 'server' }), patch);
  const own = typeof instance === 'object' && instance !== null ? classOf(instance) : undefined;
  if (as === undefined && isMappedDocument(instance))
    throw new DefinitionError(
      'applyPatch needs an instance of a model, got a Mongoose document. Use instanceOf(Class, document), or document.set(changes).',
    );
  if (as === undefined && !isModel(own)) {
    throw new DefinitionError(
      `applyPatch needs an instance of a model, got ${kindOf(instance)}. Deserialize it first, or give the type with { as }.`,
    );
  }
  const entry = call.entry(as ?? own);
  if (entry.unreadable !== undefined)
    throw new DefinitionError(`${entry.unreadable} Give it to applyPatch as { as }.`);
  if (!isAsync) requireSync(entry, 'applyPatchAsync');
  // A subtype that is wrapped in its tag is patched by its own fields.
  const node = reachable(entry.node).find((each) =>
    each === entry.node ? modelOf(each) : own && modelOf(each)?.type === own,
  );
  if (node === undefined)
    throw new DefinitionError(`applyPatch needs a model, and ${entry.node.name} is not one.`);
  const fieldsOf = (type: Class): TypeNode | undefined => {
    const subclass = ownFieldsEntry(call, type);
    if (!isAsync) requireSync(subclass, 'applyPatchAsync');
    walk.hideSecrets(subclass.secrets, undefined);
    return subclass.unreadable === undefined ? subclass.node : undefined;
  };
  const walk = new Patcher(settingsAround(call), shapeOf, fieldsOf);
  walk.hideSecrets(entry.secrets, [instance, patch]);
  const { document } = originOf(instance);
  walk.copier.notesOriginals = document !== undefined;
  const value = walk.run(() => merge(node, instance, patch, walk));
  if (document !== undefined && isObject(value) && value !== instance)
    noteOrigin(value, { document, isExact: false });
  return { walk, value };
}
