import { DefinitionError } from '../../issues/errors.js';
import { ownRecord } from '../../metadata/store.js';
import { isObjectNode } from '../../models/object-node.js';
import { patchNode } from '../../models/patch/patch-node.js';
import { unknownNode } from '../../types/collections/json.js';
import { coreOf, type TypeNode } from '../../types/node.js';
import type { Patch } from '../../types/patch.js';
import type { Scope } from '../../types/scope.js';
import { defineType, type Infer, type Type, type TypeLike } from '../../types/type.js';
import { fallbackNode } from '../../types/wrappers/fallback.js';
import type { Class } from '../../values/shapes.js';
import type { Encodable } from '../../walk/encoder.js';
import { copiesOf } from '../fields/field-defaults.js';
import { isPlaceholder } from '../placeholder.js';
import { isModel } from '../read-metadata.js';
import { anyValue } from '../untyped/any-value.js';

// The types that must know about models: to copy one, to patch one, or to find one in a value.

const undeclaredIn = (scope: Scope): Encodable => anyValue((type) => scope.rootOf(type));

/** `t.unknown`. */
export const unknown: Type<unknown> = defineType((scope) => unknownNode(undeclaredIn(scope)));

/** Makes `t.fallback`. */
export function fallback<const S extends TypeLike>(type: S, value: NoInfer<Infer<S>>): Type<Infer<S>> {
  return defineType((scope) => {
    const inner = scope.resolve(type);
    return fallbackNode(inner, copiesOf(inner, value, 'fallback', scope));
  });
}

/** Makes `t.generic`. */
export function generic<const C extends Class>(
  model: C,
  ...typeArguments: readonly TypeLike[]
): Type<Infer<C>> {
  return defineType((scope) => scope.generic(model, typeArguments));
}

const UNBOUND =
  'A generic model is used without its type arguments, so t.param cannot be checked. Write t.generic(Page, Item).';

/** A `Page` that was built by hand does not know its item type, but its items know their own. */
const unbound = defineType((scope): TypeNode => {
  const undeclared = undeclaredIn(scope);
  return {
    name: 'Unknown',
    builtIn: 'unknown',
    kind: 'unknown',
    unreadable: UNBOUND,
    decode() {
      throw new DefinitionError(UNBOUND);
    },
    encode: (value, encoder) => undeclared.encode(value, encoder) ?? null,
    schema: () => ({}),
  };
});

/** Makes `t.param`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- must agree with whatever the class's type parameter is
export function param(index: number): Type<any> {
  return defineType((scope) =>
    scope.typeArguments.length === 0
      ? scope.resolve(unbound)
      : (scope.typeArguments[index] ??
        scope.fault(`uses t.param(${String(index)}), but t.generic was given too few types. Add one.`)),
  );
}

/** Makes `t.patch`. */
export function patch<const S extends TypeLike>(model: S): Type<Patch<Infer<S>>> {
  return defineType((scope) => {
    // A subtype is patched by its own fields, without the wrapper that its tag may put around it.
    const resolved = scope.resolve(model);
    const isWrapped = isModel(model) && !isObjectNode(coreOf(resolved)) && !ownRecord(model)?.subtypes;
    const node = isWrapped ? scope.fieldsOf(model) : resolved;
    if (isObjectNode(coreOf(node))) return patchNode(node);
    return isPlaceholder(node)
      ? node
      : scope.fault(
          `t.patch needs a model without subtypes, and ${node.name} is not one. Patch one of the cases.`,
        );
  });
}
