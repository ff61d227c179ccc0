import { ts } from 'ts-morph';
import { isFalse, isTrue } from '../../syntax/decorations.js';
import { outlineOf } from '../../syntax/outline.js';
import { isRule, type Old } from '../survey/old-decorators.js';
import type { FieldDraft } from './field-draft.js';

/** A decorator of class-validator, with its options taken apart. */
export interface OldRule {
  readonly old: Old;
  /** Empty for a rule of the project's own, whatever that is called. */
  readonly name: string;
  /** Its arguments before the options. */
  readonly args: readonly ts.Expression[];
  readonly each: boolean;
  readonly message: ts.Expression | undefined;
  /** Whether our own rules can say what its options say. */
  readonly isPlain: boolean;
}

function optionsArgument({ callee, args }: Old, checker: ts.TypeChecker): ts.Expression | undefined {
  const last = args.at(-1);
  if (!last) return undefined;
  const takesOptions = checker
    .getTypeAtLocation(callee)
    .getCallSignatures()
    .some(({ parameters }) =>
      /ValidationOptions/.test(parameters[args.length - 1]?.valueDeclaration?.getText() ?? ''),
    );
  const type = checker.getTypeAtLocation(last);
  const isObject =
    ['object', 'any'].includes(outlineOf(type, checker).kind) && type.getCallSignatures().length === 0;
  return takesOptions && isObject ? last : undefined;
}

/** class-validator fills in `$property` and the like, and calls a function with arguments of its own. */
function isPlainText(message: ts.Expression, checker: ts.TypeChecker): boolean {
  const type = checker.getTypeAtLocation(message);
  const text = type.isStringLiteral()
    ? type.value
    : ts.isTemplateExpression(message)
      ? message.getText()
      : undefined;
  return text !== undefined && !/\$(?:property|value|target|constraint)/.test(text);
}

/** The property's validation decorators, custom ones too. Throws an `Obstacle` for options it cannot convert. */
export function oldRulesOf(draft: FieldDraft): OldRule[] {
  return draft.legacy.olds.filter(isRule).map((old) => {
    const argument = optionsArgument(old, draft.checker);
    const options = draft.optionsOf(old, argument, ['each', 'message', 'context', 'always']);
    const [each, message] = [options.get('each'), options.get('message')];
    if (each && !isTrue(each) && !isFalse(each))
      throw draft.obstacle(
        old,
        'whose "each" is known only at run time',
        'Write it out, and run migrate again.',
      );
    const isOwn = !message || ts.findAncestor(message, (node) => node === old.node) !== undefined;
    return {
      old,
      name: old.role === 'custom' ? '' : old.name,
      args: old.args.filter((given) => given !== argument),
      each: isTrue(each),
      message,
      isPlain: !options.has('context') && isOwn && (!message || isPlainText(message, draft.checker)),
    };
  });
}

/** The decorators that say whether or how deep the rules run, rather than what a value must be. */
export const STEERING = new Set(['IsOptional', 'ValidateIf', 'ValidateNested', 'Allow', 'IsDefined']);
