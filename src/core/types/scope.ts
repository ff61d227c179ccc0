import type { Bson } from '../values/bson.js';
import type { Class } from '../values/shapes.js';
import type { TypeNode } from './node.js';
import type { Referent } from './wrappers/ref.js';

/** What a type may ask of the model stage while it is being resolved. */
export interface Scope {
  /** Text is accepted for numbers, booleans and dates. */
  readonly coerce: boolean;
  /** The driver's BSON types, where values are stored in MongoDB. */
  readonly bson: Bson | undefined;
  readonly isStorage: boolean;
  /** The mapper reads what the server writes, and the reverse. */
  readonly isClient: boolean;
  /** Whether rules run. If not, they are still held against their types. */
  readonly runsRules: boolean;
  /** What the generic model that is being resolved was given. */
  readonly typeArguments: readonly TypeNode[];
  resolve(type: unknown): TypeNode;
  /** Resolves a class that is met in a value, long after this type was resolved. Its faults are thrown. */
  rootOf(type: Class): TypeNode;
  /** A model with its id, if the type is one. */
  referent(type: unknown): Referent | undefined;
  /** Resolves a type whose values are the keys of an object, and so always text. */
  resolveKey(type: unknown): TypeNode;
  generic(model: unknown, typeArguments: readonly unknown[]): TypeNode;
  /** A class by its own fields, without the tags of any hierarchy that it is part of. */
  fieldsOf(type: Class): TypeNode;
  /** The same scope, accepting text for numbers, booleans and dates. */
  coercing(): Scope;
  /** Records what is wrong and how to mend it. Gives a placeholder, so that other faults are found too. */
  fault(message: string): TypeNode;
  /** Runs `check` once every model is complete. */
  later(check: () => void): void;
}
