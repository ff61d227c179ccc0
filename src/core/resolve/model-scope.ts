import type { CaseTag } from '../types/node.js';
import type { Scope } from '../types/scope.js';
import type { Representation } from './representation.js';
import type { Session } from './types/session.js';

/** What building a model needs beyond what a type may ask for. */
export interface ModelScope extends Scope {
  readonly representation: Representation;
  readonly session: Session;
  coercing(): ModelScope;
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
