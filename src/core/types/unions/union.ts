import { firstOf } from '../../walk/first-of.js';
import { ownersOf, type TypeNode } from '../node.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';
import { countLostKeys } from './lost-keys.js';
import { encodeCase } from './union-codecs.js';
import { emittersOfUnion } from './union-emit.js';

/** The node that tries its branches in order. */
export function unionNode(branches: readonly TypeNode[]): TypeNode {
  const [kind = 'other', ...otherKinds] = new Set(branches.map((branch) => branch.kind));
  const node: TypeNode = {
    name: branches.map(({ name }) => name).join('Or'),
    kind: otherKinds.length === 0 ? kind : [kind, ...otherKinds].includes('unknown') ? 'unknown' : 'other',
    takesNull: branches.some((branch) => branch.takesNull),
    takesAnyText: branches.some((branch) => branch.takesAnyText),
    children: () => branches,
    members: (step) => branches.flatMap((branch) => branch.members?.(step) ?? []),
    classes: () => branches.flatMap((branch) => branch.classes?.() ?? []),
    takesKey: (key) => branches.some((branch) => branch.takesKey?.(key)),
    decode(value, decoder) {
      if (decoder.settings.side === 'client') decoder.weigh = countLostKeys;
      return firstOf(decoder, node, value, branches, (branch) => branch.decode(value, decoder));
    },
    encode(value, encoder) {
      // An instance is written as its own class or not at all: another branch might show what that class hides.
      const owners = ownersOf(value, branches);
      if (owners.length === 1) return owners[0]?.encode(value, encoder);
      const cases = owners.length > 0 ? owners : branches;
      if (encoder.settings.side === 'client') encoder.weigh = countLostKeys;
      return firstOf(encoder, node, value, cases, (branch) => encodeCase(branch, cases, value, encoder));
    },
    schema: (builder) => ({ anyOf: branches.map((branch) => branch.schema(builder)) }),
  };
  return Object.assign(node, emittersOfUnion(node, branches));
}

/** Makes `t.union`. */
export function union<const Branches extends readonly [TypeLike, ...TypeLike[]]>(
  ...branches: Branches
): Type<Infer<Branches[number]>> {
  return defineType((scope) =>
    branches.length === 0
      ? scope.fault('a union needs at least one type.')
      : unionNode(branches.map((branch) => scope.resolve(branch))),
  );
}
