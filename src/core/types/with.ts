import { defineType, type Infer, type Type, type TypeLike } from './type.js';

/** Makes `t.with`. */
export function withRules<const S extends TypeLike>(
  type: S,
  ...rules: readonly ((...args: never[]) => unknown)[]
): Type<Infer<S>> {
  return defineType((scope) => scope.withRules(type, rules));
}
