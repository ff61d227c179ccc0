import { ts } from 'ts-morph';
import { ours, replacing } from '../../edit/snippet.js';
import type { ProjectContext } from '../../edit/type-writer.js';
import { decoratorsOf, hasDecorator, isOurs, type DecoratorUse } from '../../syntax/decorators.js';
import { baseOf, membersOf, parentsOf, partsOf, type ClassNode } from '../../syntax/heritage.js';
import { BRIDGE, CORE, NEST_COMMON } from '../../syntax/origins.js';
import { isBorrowing } from '../moving.js';
import type { CheckRule, Finding } from './rule.js';

/** Names that an editor may import from another package, with the number of arguments that mean the same here. */
const SAME_NAMED = new Map([
  ['@nestjs/common Optional', 0],
  ...['Min', 'Max', 'MinLength', 'MaxLength'].map((name) => [`class-validator ${name}`, 1] as const),
]);

function foreignDecorator(
  owner: ts.NamedDeclaration,
  { name, from = '', args, callee }: DecoratorUse,
): Finding[] {
  const arity = SAME_NAMED.get(`${from} ${name}`);
  const problem = `has the @${name} of ${from}, which a model does not heed`;
  if (arity !== undefined) {
    const edits = args.length === arity ? [replacing(callee, ours(name))] : undefined;
    return [{ owner, problem, advice: `Import ${name} from ${CORE}.`, edits }];
  }
  if (from === 'class-validator')
    return [{ owner, problem, advice: `Use a rule of ${CORE}, or @validatedBy(${name}(…)).` }];
  if (from === 'class-transformer')
    return [{ owner, problem, advice: 'Use @Field, @WriteOnly, @Views, @Normalize or @Output.' }];
  const isSwagger = from === '@nestjs/swagger' && /^Api\w*Property/.test(name);
  return isSwagger ? [{ owner, problem, advice: 'Move its description and example to @Field.' }] : [];
}

/** Whether the class has `@borrow()` from a base and no decorator of ours, as one that `migrate` has left. */
function isLeft(node: ClassNode, checker: ts.TypeChecker): boolean {
  const uses = [node, ...membersOf(node)].flatMap((owner) => decoratorsOf(owner, checker));
  return isBorrowing(node, checker) && !uses.some(isOurs);
}

/** The old packages read such a class, so its decorators still work. A fix of only some would leave it half converted. */
function leftDecorator(owner: ts.NamedDeclaration, use: DecoratorUse): Finding[] {
  if (use.from === NEST_COMMON) return foreignDecorator(owner, use);
  const problem = `still has the @${use.name} of ${use.from ?? ''}, as its class is not converted`;
  return foreignDecorator(owner, use).map(({ advice }) => ({ owner, problem, advice, excuse: 'kept' }));
}

/** `@ApiHideProperty` works beside `@borrow`, and must stay there for Swagger's CLI plugin to see it. */
function withoutHeeded(uses: readonly DecoratorUse[]): DecoratorUse[] {
  const borrows = uses.some(({ name, from }) => name === 'borrow' && from === BRIDGE);
  return uses.filter(({ name }) => !borrows || name !== 'ApiHideProperty');
}

function foreignMappedTypes(owner: ClassNode, { checker, isModel }: ProjectContext): Finding[] {
  const losesFields = (node: ClassNode): boolean => isModel(node) && !isBorrowing(node, checker);
  return partsOf(baseOf(owner, checker)).flatMap((base) => {
    if (base.kind !== 'derived' || base.from === CORE || !parentsOf(base).some(losesFields)) return [];
    const isPlain =
      base.from !== '@nestjs/graphql' &&
      parentsOf(base).every(isModel) &&
      (base.how !== 'partialOf' || base.node.arguments.length === 1);
    const isHere = base.node.getSourceFile() === owner.getSourceFile();
    return {
      owner,
      problem: `derives from a model with the ${base.node.expression.getText()} of ${base.from}, which drops its fields`,
      advice: `Use ${base.how} from ${CORE}.`,
      edits: isPlain && isHere ? [replacing(base.node.expression, ours(base.how))] : undefined,
    };
  });
}

/** Our `Optional` on a constructor's parameter, where Nest's was meant. */
function misplacedOptionals(node: ClassNode, checker: ts.TypeChecker): Finding[] {
  return node.members
    .filter(ts.isConstructorDeclaration)
    .flatMap(({ parameters }) => [...parameters])
    .filter((parameter) => hasDecorator(parameter, ['Optional'], checker))
    .map((owner) => ({
      owner,
      problem: `has the @Optional of ${CORE}, which is for fields`,
      advice: 'Import Optional from @nestjs/common.',
    }));
}

/** Finds another package's decorator or mapped type on a model, and our `@Optional` where Nest's was meant. */
export const wrongPackage: CheckRule = {
  name: 'package',
  class(node, context) {
    const { checker, isModel } = context;
    const owners = isModel(node) ? [node, ...membersOf(node)] : [];
    const findingsOf = isModel(node) && isLeft(node, checker) ? leftDecorator : foreignDecorator;
    return [
      ...owners.flatMap((owner) =>
        withoutHeeded(decoratorsOf(owner, checker)).flatMap((each) => findingsOf(owner, each)),
      ),
      ...foreignMappedTypes(node, context),
      ...misplacedOptionals(node, checker),
    ];
  },
};
