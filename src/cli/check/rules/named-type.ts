import { ts } from 'ts-morph';
import { decorator, printed } from '../../edit/snippet.js';
import { TypeWriter } from '../../edit/type-writer.js';
import { isReflected } from '../../project/reflection.js';
import { isKeyless, settingType } from '../fields/field-facts.js';
import { isRedeclared } from '../fields/inherited-decorators.js';
import { agree } from '../fields/type-agreement.js';
import { enumIn } from './enum-values.js';
import type { CheckRule } from './rule.js';

const REFLECTED = ['string', 'number', 'boolean', 'bigint', 'date', 'buffer', 'bytes'];

/** Finds a field whose declared type is unknown at run time, is no model, or disagrees with its `@Field`. */
export const namedType: CheckRule = {
  name: 'type',
  field(field, context) {
    const { member: owner, declared, given, typeArgument } = field;
    const { checker, isModel } = context;
    if (isKeyless(field) || field.find('Enum') || (!given && enumIn(declared))) return undefined;
    const type = new TypeWriter(owner, context).type(declared);
    const written = checker.typeToString(checker.getTypeAtLocation(owner).getNonNullableType());
    const advice = type
      ? `Write ${printed(decorator('Field', type))}`
      : 'Name a model, t.record, t.json or a codec in @Field';
    if (given && typeArgument) {
      if (agree(given, declared, checker)) return undefined;
      const problem = `is declared as ${written}, but read as ${typeArgument.getText().replace(/\s+/g, ' ')}`;
      return { owner, problem, advice: `${advice}, or change the declared type.`, excuse: 'kept' };
    }
    const isPlainClass =
      declared.kind === 'class' &&
      !declared.node.getSourceFile().isDeclarationFile &&
      !isModel(declared.node);
    if (isPlainClass)
      return {
        owner,
        problem: `is declared as ${written}, which is no model`,
        advice: 'Give that class fields, or name a codec in @Field.',
      };
    const annotation = ts.isSetAccessor(owner) ? owner.parameters[0]?.type : owner.type;
    if (isReflected(annotation, declared, REFLECTED, context.workspace) || (field.find('Output') && !type))
      return undefined;
    // A first @Field on a property that is declared again would also drop what the base class hides.
    const isSafe = field.find('Field') !== undefined || !isRedeclared(owner, checker);
    return {
      owner,
      problem: `is declared as ${written}${declared.takesNull ? ' | null' : ''}, which the compiler does not record`,
      advice: `${advice}.`,
      edits: type && isSafe && declared.kind !== 'any' ? [settingType(field, type)] : undefined,
    };
  },
};
