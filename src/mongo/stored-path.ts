import { DefinitionError } from '../core/issues/errors.js';
import { modelOf } from '../core/models/object-node.js';
import { coreOf, type Member, type TypeNode } from '../core/types/node.js';
import { unionNode } from '../core/types/union.js';
import { isWellFormed } from '../core/values/text.js';
import type { Encoder } from '../core/walk/encoder.js';
import { FAIL, type Fail } from '../core/walk/fail.js';

/** Whether MongoDB takes the key for a key, and not for a path or an operator. */
function isAddressable(key: string): boolean {
  return /^[^$.\0][^.\0]*$/.test(key) && key !== '_bsontype' && isWellFormed(key);
}

/** Checks a key that came from data before it becomes part of a path. */
export function allowsStep(key: string, encoder: Encoder, at: readonly string[] = [key]): boolean {
  if (isAddressable(key)) return true;
  encoder.reportAt(at, 'invalid_format', { format: 'mongo-path' });
  return false;
}

/** The dotted path for stored keys that come from a model. */
export function dotted(keys: readonly string[]): string {
  const bad = keys.find((key) => !isAddressable(key));
  if (bad !== undefined)
    throw new DefinitionError(
      `MongoDB cannot address the stored key ${JSON.stringify(bad)}. Give it a @Rename for 'mongo'.`,
    );
  return keys.join('.');
}

function propertiesOf(node: TypeNode): string[] {
  const core = coreOf(node);
  return (
    modelOf(core)?.fields.map(({ property }) => property) ??
    (core.children?.() ?? []).flatMap((child) => (core.kind === 'unknown' ? [] : propertiesOf(child)))
  );
}

/** The stored path and the type for a dotted path of property names. Reports at the current place if there is none. */
export function storedPath(
  root: TypeNode,
  path: string,
  encoder: Encoder,
): { readonly path: string; readonly node: TypeNode; readonly isSecret: boolean } | Fail {
  let isSecret = false;
  let members: readonly Member[] = [{ keys: [], node: root }];
  for (const step of path.split('.')) {
    const next = members.flatMap(({ keys, node }) =>
      (node.members?.(step) ?? []).map((member) => ({ ...member, keys: [...keys, ...member.keys] })),
    );
    if (next.length === 0) {
      const allowed = [...new Set(members.flatMap(({ node }) => propertiesOf(node)))];
      return encoder.unknownKey([], step, allowed);
    }
    if (next.some(({ keys }) => keys.at(-1) === step) && !allowsStep(step, encoder, [])) return FAIL;
    members = next;
    isSecret ||= next.some((member) => member.isSecret);
  }
  const [stored = '', other] = new Set(members.map(({ keys }) => dotted(keys)));
  if (other !== undefined)
    throw new DefinitionError(
      `${root.name}: ${path} is stored as ${stored} in one case and as ${other} in another. Name the case's class.`,
    );
  if (members.some(({ isSpread }) => isSpread))
    throw new DefinitionError(`${root.name}: ${path} has no stored key of its own. Name one of its parts.`);
  const [first, ...others] = new Set(members.map(({ node }) => node));
  return {
    path: stored,
    isSecret,
    node: first && others.length === 0 ? first : unionNode(members.map(({ node }) => node)),
  };
}
