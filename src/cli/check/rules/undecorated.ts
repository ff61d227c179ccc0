import { ts } from 'ts-morph';
import { QUERY_PROPERTIES } from '../../../core/internal.js';
import { decoratorsOf, isOurs } from '../../syntax/decorators.js';
import { extendsQuery, isPublicData, membersOf, nameOf } from '../../syntax/heritage.js';
import { inheritedDecorators } from '../fields/inherited-decorators.js';
import { isBorrowing } from '../moving.js';
import type { CheckRule } from './rule.js';

/** Finds a model's public data property that has none of our decorators, and so is neither read nor written. */
export const undecorated: CheckRule = {
  name: 'undecorated',
  findsKept: true,
  class(node, { checker, isModel }) {
    const isDecorated = (each: ts.Node): boolean => decoratorsOf(each, checker).some(isOurs);
    // `decorate` declares fields from outside, where they cannot be seen.
    if (!isModel(node) || !(node.heritageClauses ?? [node, ...node.members].some(isDecorated))) return [];
    // The old packages still map its other properties.
    if (isBorrowing(node, checker)) return [];
    const builtIns = extendsQuery(node, checker) ? QUERY_PROPERTIES : [];
    return membersOf(node)
      .filter((member) => !builtIns.includes(nameOf(member)))
      .filter((member) => isPublicData(member, checker) && !isDecorated(member))
      .filter((member) => inheritedDecorators(node, nameOf(member), checker).length === 0)
      .map((owner) => ({
        owner,
        problem: 'has no decorator, so it is neither read nor written',
        advice: 'Add @Field(), or @Ignore() if that is meant.',
      }));
  },
};
