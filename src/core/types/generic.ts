import type { Class } from '../values/shapes.js';
import { defineType, type Infer, type Type, type TypeLike } from './type.js';

/** Makes `t.generic`. */
export function generic<const C extends Class>(
  model: C,
  ...typeArguments: readonly TypeLike[]
): Type<Infer<C>> {
  return defineType((scope) => scope.generic(model, typeArguments));
}
