/** A document that is written as a type, as under `@Returns`. The type picks the keys, and the document still hides its own. */
import {
  cached,
  DefinitionError,
  isObjectNode,
  isVisible,
  kinOf,
  reachable,
  setKey,
  UNKNOWN,
  type Dictionary,
  type Model,
  type TypeNode,
  type Withhold,
} from '../../../core/internal.js';
import { enterObject, hidesEntry, hidesKey, rulesAt, type ValueRules } from '../rules/rules.js';
import { filtered } from './filter.js';

const copying = new WeakMap<TypeNode, boolean>();

/** Whether the type may copy an object's keys, with no model to write it. */
function copiesKeys(node: TypeNode): boolean {
  return cached(copying, node, () =>
    isObjectNode(node)
      ? false
      : reachable(node).some((each) => !isObjectNode(each) && each.members?.('key').length),
  );
}

/** Keeps a document's hidden values out of what a type writes. The document is left whole, since the type's getters and tests may read what it hides. */
export function withholding(rulesOf: (given: object) => ValueRules | undefined): Withhold {
  return (type, given, written, writer) => {
    const audience = writer.settings;
    const rules = audience.storage ? undefined : rulesOf(given);
    if (rules === undefined) return;
    const [model, output, scope] = [type as Model, written as Dictionary, enterObject(rules)];
    for (const field of model.fields) {
      if (!isVisible(field, audience.view) || field.tagNames) continue;
      const { property, node, paths, hooks, isComputed } = field;
      const [key, ...deeper] = paths[0] ?? [];
      const isKeyed = key !== undefined && deeper.length === 0;
      // Where the document's own class or one made from it writes it, its `@Output` runs, and it needs no help to hide a field.
      const except = model.type && (hooks?.output ? kinOf(model.type) : isKeyed ? [] : [model.type]);
      const held = scope.source === UNKNOWN ? (given as Dictionary)[property] : undefined;
      const isHidden = hidesEntry(scope, property, held, audience, except);
      if (!isHidden && !(isKeyed && copiesKeys(node))) continue;
      if (!hooks?.output && !isComputed && (given as Dictionary)[property] === undefined) continue;
      if (!isKeyed)
        throw new DefinitionError(
          `${model.name}.${property} would send a value that the document's class hides. Remove the field, or hide it from the same views.`,
        );
      // The model still checks the value, and a form that it does not know would be quoted in the issue.
      if (isHidden && !hidesKey(scope, property, audience, except)) writer.secret = true;
      // The model assigns the key next, and this takes that value.
      const set = (value: unknown): void => {
        Reflect.deleteProperty(output, key);
        if (!isHidden) setKey(output, key, filtered(value, rulesAt(scope, property), audience));
      };
      Object.defineProperty(output, key, { configurable: true, set });
    }
  };
}
