import { ts } from 'ts-morph';
import { entriesOf } from '../../syntax/decorators.js';
import { shapeOf } from '../../syntax/type-shape.js';
import { isRule, type OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from './field-draft.js';

/** A decorator of class-validator, with its options taken apart. */
export interface OldRule {
  readonly old: OldDecorator;
  /** The rule's name in class-validator. Empty for a custom rule, whatever that is called. */
  readonly name: string;
  /** The rule's arguments before the options. */
  readonly args: readonly ts.Expression[];
  readonly each: boolean;
  readonly message: ts.Expression | undefined;
  /** Whether our own rules can say what its options say. */
  readonly isPlain: boolean;
}

function optionsArgument({ callee, args }: OldDecorator, checker: ts.TypeChecker): ts.Expression | undefined {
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
    ['object', 'any'].includes(shapeOf(type, checker).kind) && type.getCallSignatures().length === 0;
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

/** The property's validation decorators, custom ones too. Throws `Unsure` for options it cannot convert. */
export function oldRulesOf(draft: FieldDraft): OldRule[] {
  return draft.legacy.decorators.filter(isRule).map((old) => {
    // A custom rule may take its options under any type.
    if (old.args.some((each) => entriesOf(each, draft.checker)?.has('groups'))) throw draft.unsure('options');
    const argument = optionsArgument(old, draft.checker);
    const options = draft.optionsOf(old, argument, ['each', 'message', 'context']);
    const message = options.get('message');
    const isOwn = !message || ts.findAncestor(message, (node) => node === old.node) !== undefined;
    return {
      old,
      name: old.name,
      args: old.args.filter((given) => given !== argument),
      each: draft.flag(options, 'each'),
      message,
      isPlain: !options.has('context') && isOwn && (!message || isPlainText(message, draft.checker)),
    };
  });
}

/** Whether an argument says anything: it is there, and is neither `undefined` nor `{}`. */
export function isGiven(node: ts.Expression | undefined): node is ts.Expression {
  return node !== undefined && !/^(?:undefined|\{\s*\})$/.test(node.getText());
}

/** A sort of value that a rule of class-validator may insist on. */
export type Kind = 'string' | 'number' | 'boolean' | 'date' | 'list' | 'object';

const KINDS: readonly (readonly [Kind | undefined, RegExp])[] = [
  ['number', /^(?:IsNumber|IsInt|Min|Max|IsPositive|IsNegative|IsDivisibleBy)$/],
  ['boolean', /^IsBoolean$/],
  ['date', /^(?:Is|Min|Max)Date$/],
  ['list', /^(?:IsArray$|Array)/],
  ['object', /^Is(?:NotEmpty)?Object$/],
  [
    undefined,
    /^(?:|Allow|(?:Not)?Equals|Validate\w*|Is(?:Optional|Defined|(?:Not)?(?:Empty|In)|Enum|Instance|Latitude|Longitude))$/,
  ],
];

/** The only kind of value that passes a rule. All but a few of class-validator's rules are for strings. */
export function kindDemandedBy({ name }: Pick<OldRule, 'name'>): Kind | undefined {
  const found = KINDS.find(([, pattern]) => pattern.test(name));
  return found ? found[0] : 'string';
}

/** The rules that say nothing but the type. */
export function isTypeRule({ name, args }: OldRule): boolean {
  return (
    /^Is(?:String|Int|Boolean|Date|Array|Object)$/.test(name) || (name === 'IsNumber' && !isGiven(args[0]))
  );
}
