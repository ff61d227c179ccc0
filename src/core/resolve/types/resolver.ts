import { DefinitionError } from '../../issues/errors.js';
import { Secrets } from '../../issues/secrets.js';
import { isObjectNode, writtenBy } from '../../models/object-node.js';
import { reachable, type TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { gather } from '../../values/lists.js';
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

function mayOutput(node: TypeNode): boolean {
  return isObjectNode(node) && node.model().fields.some(({ outputNode }) => outputNode);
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
      return cached(this.roots, node, () => {
        const all = reachable(node);
        const hasOutputs = all.some(mayOutput);
        const written = hasOutputs ? writtenBy(node) : all;
        const secretNames = gather(written.filter(isObjectNode), (each) => each.model().secretNames);
        return {
          node,
          secrets: secretNames.length > 0 ? new Secrets(secretNames) : undefined,
          hasOutputs,
          isAsync: all.some((each) => each.isAsync?.()),
          unreadable: all.find(({ unreadable }) => unreadable)?.unreadable,
        };
      });
    } catch (error) {
      // Half-built nodes must not be found by the next call.
      this.scope = new TypeScope(this, this.representation);
      throw error;
    } finally {
      this.session = outer;
    }
  }
}
