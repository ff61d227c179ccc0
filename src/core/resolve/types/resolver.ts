import { DefinitionError } from '../../issues/errors.js';
import { Secrets } from '../../issues/secrets.js';
import { isObjectNode, writtenGraph } from '../../models/object-node.js';
import { leavesChecks, typeGraph, type TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import type { Representation } from '../representation.js';
import { Session } from './session.js';
import { TypeScope } from './type-scope.js';

/** A type that is ready to use. */
export interface Root {
  readonly node: TypeNode;
  readonly isAsync: boolean;
  /** Whether an `@Output` runs anywhere in it, which may give a promise. */
  readonly hasOutputs: boolean;
  /** The names of the type's write-only fields, if it has any at any depth. */
  readonly secrets: Secrets | undefined;
  /** Why it can be written but not read, if so. */
  readonly unreadable: string | undefined;
}

const mayOutput = typeGraph.finder(
  (node) => isObjectNode(node) && node.model().fields.some(({ outputNode }) => outputNode),
);
const whyUnreadable = typeGraph.collector(({ unreadable }) => (unreadable ? [unreadable] : undefined));

const ownSecretNames = (node: TypeNode): readonly string[] | undefined =>
  isObjectNode(node) ? node.model().secretNames : undefined;
const secretNamesRead = typeGraph.collector(ownSecretNames);
const secretNamesWritten = writtenGraph.collector(ownSecretNames);
/** Models that refer to each other have one list of names, and so share these. */
const secretsByNames = new WeakMap<readonly string[], Secrets>();

function rootOf(node: TypeNode): Root {
  const hasOutputs = mayOutput(node);
  const names = (hasOutputs ? secretNamesWritten : secretNamesRead)(node);
  return {
    node,
    secrets: names.length > 0 ? cached(secretsByNames, names, () => new Secrets(names)) : undefined,
    hasOutputs,
    isAsync: leavesChecks(node),
    unreadable: whyUnreadable(node)[0],
  };
}

/** Builds and keeps the models of one representation. */
export class Resolver {
  private readonly roots: WeakMap<TypeNode, Root> = new WeakMap();
  /** The round of resolving that is under way. */
  session: Session = new Session();
  private scope: TypeScope;

  constructor(private readonly representation: Representation) {
    this.scope = new TypeScope(this, this.representation);
  }

  /** Resolves a type and all that it refers to, or throws with every fault among them. */
  root(type: unknown): Root {
    const outer = this.session;
    const session = (this.session = new Session());
    try {
      const node = this.scope.resolve(type);
      session.finish();
      if (session.faults.length > 0) throw new DefinitionError(session.faults);
      return cached(this.roots, node, () => rootOf(node));
    } catch (error) {
      // Half-built nodes must not be found by the next call.
      this.scope = new TypeScope(this, this.representation);
      throw error;
    } finally {
      this.session = outer;
    }
  }
}
