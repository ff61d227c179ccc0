import { classOf, isPlainObject, type Class, type Dictionary } from '../../values/shapes.js';

/** How the instances of a model hold their state, which is the same in every representation. */
export interface Shape {
  readonly type: Class;
  readonly creator: ((fields: Dictionary) => unknown) | undefined;
  /** The properties that take a value: every declared one, and any accessor of a private field. */
  readonly stored: readonly string[];
  /** The getters that only give one. A copy must read the same from them. */
  readonly computed: readonly string[];
  /** The fields whose setter keeps the value in a private field, with no getter to read it back. */
  readonly unreadable: readonly string[];
  /** The class has a private field that no getter shows, so that no copy can be known to be whole. */
  readonly hasUnseenState: boolean;
}

/** The shape of a class, if it is a model. */
export type Shapes = (type: Class) => Shape | undefined;

/** The shape of the value's class, if the value is an instance of a model. */
export function shapeOfValue(value: object, shapes: Shapes): Shape | undefined {
  const type = isPlainObject(value) ? undefined : classOf(value);
  return type && shapes(type);
}
