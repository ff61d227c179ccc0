import { js, type Code } from '../compile/code.js';
import type { Emitter } from '../compile/emitter.js';
import { both } from '../schema/combine.js';
import { wrap, type TypeNode, type Wrapper } from '../types/node.js';
import { FAIL } from '../walk/fail.js';
import { RuleSet } from './rule-set.js';
import type { Rule } from './rule.js';

/** The rules of this very node, without those of the nodes that it wraps. */
export function rulesOf(node: TypeNode): RuleSet | undefined {
  return (node as { rules?: RuleSet }).rules;
}

/** Wraps `inner` in these rules. They never see null: whether that is allowed is the type's business. */
export function ruledNode(inner: TypeNode, list: readonly Rule[], isOfClass: boolean = false): TypeNode {
  if (list.length === 0) return inner;
  const rules = new RuleSet(list, inner, isOfClass);
  const emitRules = (emitter: Emitter, value: Code): Code =>
    inner.takesNull || inner.kind === 'unknown'
      ? emitter.choose(
          js`${value} === null`,
          () => value,
          () => rules.emit(emitter, value),
        )
      : rules.emit(emitter, value);
  const asCase = inner.asCase?.bind(inner);
  const own: Wrapper & { rules: RuleSet } = {
    inner,
    rules,
    isAsync: () => rules.isAsync,
    decode(value, decoder) {
      const firstPending = decoder.pending.length;
      const decoded = inner.decode(value, decoder);
      return decoded === FAIL || decoded === null ? decoded : rules.apply(decoded, decoder, firstPending);
    },
    encode(value, encoder) {
      const firstPending = encoder.pending.length;
      const own = isOfClass ? encoder.subclassNode?.(value, inner.classes?.()[0]) : undefined;
      if (own) return own.encode(value, encoder);
      const encoded = inner.encode(value, encoder);
      if (encoded === FAIL || value === null || !encoder.runsRules) return encoded;
      return rules.verify(value, encoder, firstPending) ? encoded : FAIL;
    },
    schema: (builder) =>
      builder.withChecks(
        rules.constraints.reduce(
          (schema, rule) => both(schema, rule.schema(inner.kind)),
          inner.schema(builder),
        ),
        // The keywords of a class's checks are part of its definition.
        isOfClass ? [] : list,
      ),
    emitDecode: (emitter, input) => emitRules(emitter, emitter.decode(inner, input)),
    emitRead: (emitter) => emitRules(emitter, emitter.read(inner)),
    emitEncode: (emitter, input) => (emitter.settings.storage ? undefined : emitter.encode(inner, input)),
    emitText: (emitter, input) => (emitter.settings.storage ? undefined : emitter.text(inner, input)),
  };
  if (asCase) own.asCase = (tag) => ruledNode(asCase(tag), list, isOfClass);
  return wrap(inner, (changed) => ruledNode(changed, list), own);
}
