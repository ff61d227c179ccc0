import type { ObjectNode } from '../models/object-node.js';
import type { CaseTag } from '../types/node.js';
import type { Scope } from '../types/scope.js';
import type { Representation } from './representation.js';

/** What building a model needs beyond what a type may ask for. */
export interface ModelScope extends Scope {
  readonly representation: Representation;
  coercing(): ModelScope;
  /** Runs `step` with its faults attributed to `place`, such as `User.email`. */
  at<T>(place: string, step: () => T): T;
  /** Has the node's model built before this round of resolving ends. */
  complete(node: ObjectNode): void;
}

/** How the keys of a model are changed by where it stands. */
export interface Placement {
  readonly tags: readonly CaseTag[];
  /** For a flattened model: what its parent adds to its keys, and the classes on the way to it. */
  readonly spread?: {
    readonly prefix: string;
    readonly naming: Representation['naming'];
    readonly through: readonly unknown[];
  };
}
