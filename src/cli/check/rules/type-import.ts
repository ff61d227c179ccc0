import { ts } from 'ts-morph';
import { replacing, valueNamed } from '../../edit/snippet.js';
import type { ProjectContext } from '../../edit/type-writer.js';
import { reflectedName } from '../../project/reflection.js';
import type { Member } from '../../syntax/heritage.js';
import { classNamedBy } from '../../syntax/origins.js';
import { routeArgumentsOf } from '../../syntax/route-arguments.js';
import type { CheckRule, Finding } from './rule.js';

function findingIn(owner: Member | ts.ParameterDeclaration, context: ProjectContext): Finding | undefined {
  const { checker, isModel, workspace } = context;
  const name = reflectedName(owner.type, workspace.hasStrictNulls)?.typeName;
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
  field: ({ member, given }, context) => (given ? undefined : findingIn(member, context)),
  class: (node, context) =>
    routeArgumentsOf(node, context.checker)
      .filter(({ use }) => use.args.every(ts.isStringLiteralLike))
      .flatMap(({ parameter }) => findingIn(parameter, context) ?? [])
      // The old pipe did not see such a class either.
      .map((finding) => ({ ...finding, excuse: 'kept' })),
};
