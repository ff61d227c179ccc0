import { ts } from 'ts-morph';
import type { Request } from '../arguments.js';
import { CommandError } from '../command-error.js';
import type { Workspace } from '../project/workspace.js';
import type { ClassNode } from '../syntax/heritage.js';
import { LoadOrder } from '../syntax/load-order.js';
import { modelTest } from '../syntax/model-test.js';
import { findAll } from '../syntax/nodes.js';
import { CORE } from '../syntax/origins.js';
import { fieldsOf } from './fields/field-facts.js';
import { ignoredRulesAt } from './ignore-comments.js';
import { isBorrowing, isMoved, isSealed } from './moving.js';
import { argumentType } from './rules/argument-type.js';
import { copiedInput } from './rules/copied-input.js';
import { enumValues } from './rules/enum-values.js';
import { erasedArgument } from './rules/erased-argument.js';
import { jsonOnly } from './rules/json-only.js';
import { lateClass } from './rules/late-class.js';
import { missingCreator } from './rules/missing-creator.js';
import { namedType } from './rules/named-type.js';
import { nullableRule } from './rules/nullable.js';
import { optionalRule } from './rules/optional.js';
import { returnedType } from './rules/returned-type.js';
import type { CheckContext, CheckRule, Finding } from './rules/rule.js';
import { typeImport } from './rules/type-import.js';
import { uncovered } from './rules/uncovered.js';
import { undecorated } from './rules/undecorated.js';
import { wrongPackage } from './rules/wrong-package.js';

/** The rules, in the order of their fixes: one fix may make a later one needless. */
const RULES: readonly CheckRule[] = [
  wrongPackage,
  typeImport,
  lateClass,
  uncovered,
  enumValues,
  namedType,
  optionalRule,
  nullableRule,
  undecorated,
  missingCreator,
  jsonOnly,
  erasedArgument,
  argumentType,
  returnedType,
  copiedInput,
];

/** A finding with the name of its rule, by which `--skip` or a comment can suppress it. */
export interface RuleFinding extends Finding {
  readonly rule: string;
}

function findingsIn(node: ClassNode, context: CheckContext): RuleFinding[] {
  const fields = context.isModel(node) ? fieldsOf(node, context.checker) : [];
  const excuseOf = (finding: Finding, rule: CheckRule): Finding['excuse'] => {
    const excuse = rule.findsKept ? 'kept' : finding.excuse;
    if (excuse === undefined || context.isThorough) return undefined;
    const holds =
      excuse === 'sealing' ? !isSealed(context) : isMoved(context) || isBorrowing(node, context.checker);
    return holds ? excuse : undefined;
  };
  const found = RULES.flatMap((rule) =>
    [
      ...(rule.class?.(node, context) ?? []),
      ...fields.flatMap((field) => rule.field?.(field, context) ?? []),
    ].map((finding) => ({ ...finding, rule: rule.name, excuse: excuseOf(finding, rule) })),
  );
  const parameters = node.members.flatMap((member) =>
    ts.isFunctionLike(member) ? [...member.parameters] : [],
  );
  return [node, ...node.members, ...parameters].flatMap((owner) => {
    const own: RuleFinding[] = found.filter((finding) => finding.owner === owner);
    const unused: RuleFinding[] = [];
    for (const rule of ignoredRulesAt(owner)) {
      const index = own.findIndex((finding) => finding.rule === rule);
      if (index >= 0) own.splice(index, 1);
      else
        unused.push({
          owner,
          rule: 'ignore',
          problem: 'has a strict-mapper-ignore comment that silences nothing',
          advice: 'Name the rule of a finding in it, or remove it.',
        });
    }
    return [...own, ...unused];
  });
}

/** Runs the rules that are not skipped. A finding keeps its `excuse` only where that holds for this project. */
export function lint(
  workspace: Workspace,
  { skippedRules, isThorough }: Pick<Request, 'skippedRules' | 'isThorough'>,
): { findings: RuleFinding[]; models: number } {
  const names = [...RULES.map(({ name }) => name), 'ignore'];
  const unknown = skippedRules.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new CommandError(`There is no rule "${unknown}". The rules are ${names.join(', ')}.`);
  const { checker, files, config } = workspace;
  // Without the package's declarations, every type would seem to agree.
  if (workspace.unresolvedImport(CORE))
    throw new CommandError(
      `The compiler cannot find ${CORE} from ${config.path}. Install the project's packages first.`,
    );
  const context = {
    workspace,
    checker,
    isThorough,
    order: new LoadOrder(checker),
    isModel: modelTest(files, checker),
  };
  let models = 0;
  const findings = files.flatMap((file, index) => {
    workspace.progress('Checking files', index, files.length);
    const classes = findAll(file, ts.isClassLike);
    models += classes.filter(context.isModel).length;
    return classes.flatMap((node) => findingsIn(node, context)).sort((a, b) => a.owner.pos - b.owner.pos);
  });
  return { findings: findings.filter(({ rule }) => !skippedRules.includes(rule)), models };
}
