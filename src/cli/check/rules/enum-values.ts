import { ts } from 'ts-morph';
import { decorating, inPlaceOf } from '../../edit/placement.js';
import { call, copy, decorator, printed, snippet, type Edit, type Snippet } from '../../edit/snippet.js';
import { TypeWriter } from '../../edit/type-writer.js';
import { referencesIn } from '../../syntax/nodes.js';
import { builtInName, classNamedBy, CORE, isExport, targetOf } from '../../syntax/origins.js';
import { within, type Literal, type Shape } from '../../syntax/type-shape.js';
import { isKeyless, settingType, type FieldFacts } from '../fields/field-facts.js';
import { isRedeclared } from '../fields/inherited-decorators.js';
import { isOpenEnded } from '../fields/type-agreement.js';
import type { CheckRule, Finding } from './rule.js';

function valuesIn(shape: Shape): Literal[] {
  return within(shape).flatMap((each) => (each.kind === 'values' ? each.values : []));
}

/** The values of a property that holds one of them, or a list of them. */
export function enumIn(declared: Shape): (Shape & { kind: 'values' }) | undefined {
  const inner = declared.kind === 'list' && !declared.item.takesNull ? declared.item : declared;
  return inner.kind === 'values' ? inner : undefined;
}

function adding(field: FieldFacts, addition: Snippet, checker: ts.TypeChecker): Edit[] | undefined {
  const { member, typeArgument } = field;
  // A type such as t.objectId says more than the values do, so it is not ours to remove.
  if (typeArgument && !/^\[?(?:String|Number)\]?$/.test(typeArgument.getText())) return undefined;
  const bare = field.find('Field');
  // On a property that is declared again, @Field has a meaning of its own.
  const isSpare = bare?.args.length === (typeArgument ? 1 : 0) && !isRedeclared(member, checker);
  if (bare && typeArgument && !isSpare) {
    // @Enum now says the type, and the options stay.
    const [, options] = bare.args;
    return [inPlaceOf(bare.node, [snippet`@${call(copy(bare.callee), options && copy(options))}`, addition])];
  }
  return [bare && isSpare ? inPlaceOf(bare.node, [addition]) : decorating(member, [addition])];
}

function difference(field: FieldFacts, given: Shape): string | undefined {
  const [allowed, declared] = [valuesIn(given), valuesIn(field.declared)];
  const shown = (values: Literal[]): string => values.map((value) => JSON.stringify(value)).join(', ');
  const refused = declared.filter((value) => !allowed.includes(value));
  const extra = allowed.filter((value) => !declared.includes(value));
  const parts = [
    ...(refused.length > 0 ? [`refuses ${shown(refused)}, which its type has`] : []),
    ...(extra.length > 0 ? [`accepts ${shown(extra)}, which its type lacks`] : []),
  ];
  return parts.length > 0 ? parts.join(', and ') : undefined;
}

/** What a type argument is built with: `set` for `t.set`, and `other` for a name that is no class or global. */
function buildersIn({ typeArgument }: FieldFacts, checker: ts.TypeChecker): string[] {
  return (typeArgument ? referencesIn(typeArgument) : []).flatMap((name) => {
    if (ts.isPropertyAccessExpression(name.parent) && isExport(name, CORE, 't', checker))
      return name.parent.name.text;
    return (classNamedBy(name, checker) ?? builtInName(targetOf(name, checker))) ? [] : 'other';
  });
}

/** Finds a type with fixed values that nothing checks, or whose decorator allows a different set of them. */
export const enumValues: CheckRule = {
  name: 'enum',
  findsKept: true,
  field(field, context): Finding | undefined {
    const { member: owner, declared, given } = field;
    if (isKeyless(field) || valuesIn(declared).length === 0 || (given && isOpenEnded(given)))
      return undefined;
    if (given && valuesIn(given).length > 0) {
      const problem = difference(field, given);
      return problem === undefined
        ? undefined
        : { owner, problem, advice: 'Give the decorator and the type the same values.' };
    }
    // Values that the compiler knows only as strings cannot be compared.
    const builders = buildersIn(field, context.checker);
    if (field.find('Enum') || builders.includes('enum')) return undefined;
    const writer = new TypeWriter(owner, context);
    const problem = 'has a type with fixed values, but nothing checks them';
    const values = enumIn(declared);
    if (values) {
      const addition = decorator(
        'Enum',
        writer.values(values),
        values === declared ? undefined : ['{ each: true }'],
      );
      return {
        owner,
        problem,
        advice: `Write ${printed(addition)}.`,
        edits: adding(field, addition, context.checker),
      };
    }
    // With no type at all, the type rule speaks.
    if (!field.typeArgument) return undefined;
    const type = writer.type(declared);
    const isPlain = builders.every((name) => /^(?:set|map|record|tuple|union|nullable)$/.test(name));
    const advice = type ? `Write ${printed(decorator('Field', type))}.` : 'Use t.enum inside its type.';
    return { owner, problem, advice, edits: type && isPlain ? [settingType(field, type)] : undefined };
  },
};
