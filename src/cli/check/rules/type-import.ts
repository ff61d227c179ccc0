import { ts } from 'ts-morph';
import { replacing, valueNamed } from '../../edit/snippet.js';
import type { ProjectContext } from '../../edit/type-writer.js';
import { reflectedName } from '../../project/reflection.js';
import { classNamedBy } from '../../syntax/origins.js';
import { routeArgumentsOf } from '../../syntax/route-arguments.js';
import type { CheckRule, Finding } from './rule.js';

function findingIn(
  owner: ts.NamedDeclaration,
  type: ts.TypeNode | undefined,
  { checker, isModel }: ProjectContext,
): Finding | undefined {
  const name = type && ts.isTypeReferenceNode(type) ? type.typeName : undefined;
  if (!name || !ts.isIdentifier(name)) return undefined;
  const declaration = checker.getSymbolAtLocation(name)?.declarations?.[0];
  const target = classNamedBy(name, checker);
  if (!declaration || !ts.isTypeOnlyImportDeclaration(declaration) || !target || !isModel(target))
    return undefined;
  return {
    owner,
    problem: `is declared as ${name.text}, which comes from an "import type" and is gone at run time`,
    advice: `Import ${name.text} without "type".`,
    edits: [replacing(name, valueNamed(name))],
  };
}

/** Finds a field or a route argument whose model is missing at run time because it comes from `import type`. */
export const typeImport: CheckRule = {
  name: 'import-type',
  field: ({ member, given }, context) =>
    given
      ? undefined
      : findingIn(member, reflectedName(member.type, context.workspace.hasStrictNulls), context),
  class: (node, context) =>
    routeArgumentsOf(node, context.checker)
      .filter(({ use }) => use.args.every(ts.isStringLiteralLike))
      .flatMap(({ parameter }) => findingIn(parameter, parameter.type, context) ?? []),
};
