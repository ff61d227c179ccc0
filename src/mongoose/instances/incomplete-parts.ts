/**
 * Where a document has no object for a patch to go into, the patch becomes that object. What it then lacks is the
 * client's fault, if the patch came from a client and could have given it.
 */
import { originOf, type Path } from '../../core/internal.js';
import { lastKnownStep } from '../../mongo/paths/issue-paths.js';
import { bindingFor } from '../binding/binding.js';
import { contentsOf, heldAt, type Doc } from '../internals/documents.js';

let isPatching = false;
/** The subdocuments that a patch has made, each with the stored keys that it gave them. */
const madeFromPatch = new WeakMap<object, readonly string[]>();

/** Runs the step that gives a document, or a new subdocument, these values. */
export function giving(document: Doc, given: object, isConstructing: boolean, step: () => void): void {
  const outer = isPatching;
  isPatching ||= originOf(given).patchOf !== undefined;
  try {
    step();
    if (isPatching && isConstructing && document.$isSubdocument)
      madeFromPatch.set(document, Object.keys(contentsOf(document)));
  } finally {
    isPatching = outer;
  }
}

/** Whether a client's patch has left out the required field at this stored path: the one being set, or one that made its subdocument. */
export function isLeftOutOfPatch(document: Doc, path: Path): boolean {
  const holder = heldAt(document, path.slice(0, -1).map(String));
  const given = madeFromPatch.get(holder as object);
  if (!isPatching && given?.includes(String(path.at(-1))) !== false) return false;
  return lastKnownStep(bindingFor(document).node, path).field?.isGuarded === false;
}
