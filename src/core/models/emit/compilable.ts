import { reachable, type TypeNode } from '../../types/node.js';
import { cached } from '../../values/cache.js';
import { gather } from '../../values/lists.js';
import type { KeyTree } from '../key-tree.js';
import type { Field, Model } from '../model.js';
import { isObjectNode } from '../object-node.js';

/** V8 does not optimise the function of a wider model, which is then slower than the plain stages. */
const MOST_FIELDS = 500;

const isOrdinary = (name: string): boolean => !(name in Object.prototype);

/** The fields that have keys, those of flattened and combined ones too. */
function leavesOf({ fields }: Model): Field[] {
  return fields.concat(gather(fields, ({ spread }) => (spread ? leavesOf(spread) : [])));
}

function hasOrdinaryKeys(tree: KeyTree): boolean {
  return (
    [...tree.keys()].every(isOrdinary) &&
    [...tree.values()].every((use) => typeof use === 'string' || hasOrdinaryKeys(use))
  );
}

/** A field may have both a key and a path through that key, and the tree then knows only the key. */
function endsIn(tree: KeyTree, path: readonly string[]): boolean {
  const use = tree.get(path[0] ?? '');
  return path.length <= 1 ? typeof use === 'string' : typeof use === 'object' && endsIn(use, path.slice(1));
}

const verdicts = new WeakMap<Model, boolean>();

/** Whether the model gets code of its own. The plain stages walk any other, and use that of the models inside it. */
export function isCompilable(model: Model): boolean {
  return cached(verdicts, model, () => {
    const { keys, rest, source, isSpread, unstorable } = model;
    const leaves = leavesOf(model);
    return (
      !isSpread &&
      !model.crossField?.prepare &&
      unstorable === undefined &&
      leaves.length <= MOST_FIELDS &&
      hasOrdinaryKeys(keys) &&
      [...leaves, rest, source].every((member) => member === undefined || isOrdinary(member.property)) &&
      leaves.every(
        ({ paths, spread }) =>
          !(spread?.unstorable ?? spread?.crossField?.prepare) && paths.every((path) => endsIn(keys, path)),
      )
    );
  });
}

/** The node of a spread field's own model, under its rules and codec. */
export function spreadNodeOf({ node, spread }: Field): TypeNode {
  return reachable(node).find((each) => isObjectNode(each) && each.model() === spread) ?? node;
}
