import { ts } from 'ts-morph';
import { decorator, printed } from '../../edit/snippet.js';
import { TypeWriter } from '../../edit/type-writer.js';
import { baseOf, type ClassNode } from '../../syntax/heritage.js';
import { reflectedName } from '../../syntax/load-order.js';
import { targetOf } from '../../syntax/origins.js';
import { agree } from '../agreement.js';
import { isGathered, typing, type FieldFacts } from '../field-facts.js';
import { isRedeclared } from '../inherited-decorations.js';
import type { CheckRule, Survey } from '../slip.js';
import { enumIn } from './enum-values.js';

/** Whether the compiler's metadata names the type. */
function isReflected({ member, declared }: FieldFacts, { workspace, checker }: Survey): boolean {
  const annotation = ts.isSetAccessor(member) ? member.parameters[0]?.type : member.type;
  if (!workspace.emitsMetadata || !annotation) return false;
  if (
    workspace.hasStrictNulls &&
    (declared.takesNull || (ts.isUnionTypeNode(annotation) && /\bundefined\b/.test(annotation.getText())))
  )
    return false;
  if (declared.kind !== 'class')
    return ['string', 'number', 'boolean', 'bigint', 'date', 'buffer', 'bytes'].includes(declared.kind);
  const name = reflectedName(member, workspace.hasStrictNulls);
  return name !== undefined && targetOf(name.typeName, checker) === declared.symbol;
}

function descends(node: ClassNode, ancestor: ClassNode, checker: ts.TypeChecker): boolean {
  const base = baseOf(node, checker);
  return node === ancestor || (base?.kind === 'class' && descends(base.node, ancestor, checker));
}

/** Finds a field whose declared type is unknown at run time, is no model, or disagrees with its `@Field`. */
export const namedType: CheckRule = {
  name: 'type',
  field(field, survey) {
    const { member: owner, declared, given, typeArgument } = field;
    const { checker, isModel } = survey;
    if (isGathered(field) || field.find('Enum') || (!given && enumIn(declared))) return undefined;
    const type = new TypeWriter(owner, survey).type(declared);
    const written = checker.typeToString(checker.getTypeAtLocation(owner).getNonNullableType());
    const advice = type
      ? `Write ${printed(decorator('Field', type))}`
      : 'Name a model, t.record, t.json or a codec in @Field';
    if (given && typeArgument) {
      const isSame = (a: { node: ClassNode }, b: { node: ClassNode }): boolean =>
        descends(a.node, b.node, checker) || descends(b.node, a.node, checker);
      if (agree(given, declared, isSame)) return undefined;
      const fault = `is declared as ${written}, but read as ${typeArgument.getText().replace(/\s+/g, ' ')}`;
      return { owner, fault, advice: `${advice}, or change the declared type.` };
    }
    const isStranger =
      declared.kind === 'class' &&
      !declared.node.getSourceFile().isDeclarationFile &&
      !isModel(declared.node);
    if (isStranger)
      return {
        owner,
        fault: `is declared as ${written}, which is no model`,
        advice: 'Give that class fields, or name a codec in @Field.',
      };
    if (isReflected(field, survey) || (field.find('Output') && !type)) return undefined;
    // A first @Field on a property that is declared again would also drop what the base class hides.
    const isSafe = field.find('Field') !== undefined || !isRedeclared(owner, checker);
    return {
      owner,
      fault: `is declared as ${written}${declared.takesNull ? ' | null' : ''}, which the compiler does not record`,
      advice: `${advice}.`,
      edits: type && isSafe && declared.kind !== 'any' ? [typing(field, type)] : undefined,
    };
  },
};
