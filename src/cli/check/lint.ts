import { ts } from 'ts-morph';
import { Refusal } from '../command-error.js';
import type { Surroundings } from '../edit/type-writer.js';
import type { Workspace } from '../project/workspace.js';
import type { ClassNode } from '../syntax/heritage.js';
import { LoadOrder } from '../syntax/load-order.js';
import { modelTest } from '../syntax/model-test.js';
import { findAll } from '../syntax/nodes.js';
import { CORE } from '../syntax/origins.js';
import { fieldsOf } from './fields/field-facts.js';
import { silencersAt } from './ignore-comments.js';
import { enumValues } from './rules/enum-values.js';
import { erasedArgument } from './rules/erased-argument.js';
import { lateClass } from './rules/late-class.js';
import { missingCreator } from './rules/missing-creator.js';
import { namedType } from './rules/named-type.js';
import { nullMark } from './rules/nullable.js';
import { optionalMark } from './rules/optional.js';
import type { CheckRule, Slip } from './rules/rule.js';
import { typeImport } from './rules/type-import.js';
import { uncovered } from './rules/uncovered.js';
import { undecorated } from './rules/undecorated.js';
import { wrongPackage } from './rules/wrong-package.js';

/** In the order of their fixes: one may make a later one needless. */
const RULES: readonly CheckRule[] = [
  wrongPackage,
  typeImport,
  lateClass,
  uncovered,
  enumValues,
  namedType,
  optionalMark,
  nullMark,
  undecorated,
  missingCreator,
  erasedArgument,
];

/** A slip with the name of its rule, by which `--skip` or a comment can silence it. */
export interface Found extends Slip {
  readonly rule: string;
}

function slipsIn(node: ClassNode, survey: Surroundings): Found[] {
  const fields = survey.isModel(node) ? fieldsOf(node, survey.checker) : [];
  const found = RULES.flatMap((rule) =>
    [
      ...(rule.class?.(node, survey) ?? []),
      ...fields.flatMap((field) => rule.field?.(field, survey) ?? []),
    ].map((slip) => ({ ...slip, rule: rule.name })),
  );
  const parameters = node.members.flatMap((member) =>
    ts.isFunctionLike(member) ? [...member.parameters] : [],
  );
  return [node, ...node.members, ...parameters].flatMap((owner) => {
    const own: Found[] = found.filter((slip) => slip.owner === owner);
    const idle: Found[] = [];
    for (const { rule } of silencersAt(owner)) {
      const index = own.findIndex((slip) => slip.rule === rule);
      if (index >= 0) own.splice(index, 1);
      else
        idle.push({
          owner,
          rule: 'ignore',
          fault: 'has a strict-mapper-ignore comment that silences nothing',
          advice: 'Name the rule of a finding in it, or remove it.',
        });
    }
    return [...own, ...idle];
  });
}

/** @param skipped - The names of rules whose findings are left out. */
export function findSlips(
  workspace: Workspace,
  skipped: readonly string[],
): { slips: Found[]; models: number } {
  const names = [...RULES.map(({ name }) => name), 'ignore'];
  const stranger = skipped.find((name) => !names.includes(name));
  if (stranger !== undefined)
    throw new Refusal(`There is no rule "${stranger}". The rules are ${names.join(', ')}.`);
  const { checker, files, config } = workspace;
  // Without the package's declarations, every type would seem to agree.
  if (workspace.unresolvedImport(CORE))
    throw new Refusal(
      `The compiler cannot find ${CORE} from ${config.path}. Install the project's packages first.`,
    );
  const survey = { workspace, checker, order: new LoadOrder(checker), isModel: modelTest(files, checker) };
  let models = 0;
  const slips = files.flatMap((file, index) => {
    workspace.progress('Checking files', index, files.length);
    const classes = findAll(file, ts.isClassLike);
    models += classes.filter(survey.isModel).length;
    return classes.flatMap((node) => slipsIn(node, survey)).sort((a, b) => a.owner.pos - b.owner.pos);
  });
  return { slips: slips.filter(({ rule }) => !skipped.includes(rule)), models };
}
