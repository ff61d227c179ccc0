import { closure } from '../../../core/internal.js';
import { pluginOptionsFor } from '../../project/swagger-plugin.js';
import { baseOf, membersOf, nameOf, parentsOf, partsOf, type ClassNode } from '../../syntax/heritage.js';
import type { Analysis } from '../analysis/analyze-project.js';
import { mayValidate } from '../analysis/old-decorators.js';
import type { Reach } from '../analysis/reach.js';
import { oldPropertyOf } from './inheritance.js';

/**
 * Whether a request, or a call of `validate`, may accept this property of the class only because of Swagger's `PartialType`. In Swagger 11, that puts
 * `@IsOptional` on each documented property, and so lets one with no rule past `whitelist`, which `partialOf` does not.
 */
export function isOpenedByPartial(
  node: ClassNode,
  property: string,
  reach: Reach,
  analysis: Analysis,
): boolean {
  const opens = partsOf(baseOf(node, analysis.checker)).some((part) => {
    if (part.kind !== 'derived' || part.how !== 'partialOf' || part.from !== '@nestjs/swagger') return false;
    const { decorators, isDeclared } = oldPropertyOf(part, property, analysis);
    const hasPlugin = closure(parentsOf(part), analysis.parents)
      .flatMap(membersOf)
      .some((member) => nameOf(member) === property && pluginOptionsFor(member, analysis.workspace));
    const isDocumented = hasPlugin || decorators.some(({ name }) => name.startsWith('ApiProperty'));
    return isDeclared && isDocumented && !decorators.some(mayValidate);
  });
  // A class with rules and `@borrow()` stays open to calls that are out of sight.
  const mayBeValidated = (heir: ClassNode): boolean =>
    reach.has(heir, 'kept') &&
    closure([heir], analysis.parents)
      .flatMap(membersOf)
      .some((member) => analysis.decorators.on(member).some(mayValidate));
  const isRead = (heir: ClassNode): boolean =>
    (reach.has(heir, 'validated') ||
      (analysis.usage.whitelists && (reach.has(heir, 'requested') || mayBeValidated(heir)))) &&
    !oldPropertyOf({ kind: 'class', node: heir }, property, analysis).decorators.some(mayValidate);
  return opens && closure([node], analysis.children).some(isRead);
}
