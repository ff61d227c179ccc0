import { ts } from 'ts-morph';
import type { ProjectContext } from '../../edit/type-writer.js';
import { decoratorsOf, isOurs, type DecoratorUse } from '../../syntax/decorators.js';
import { lineageOf } from '../../syntax/heritage.js';
import { inheritedDecorators } from '../fields/inherited-decorators.js';
import { optionsGiven } from '../given-options.js';
import {
  below,
  choicesIn,
  DEEPEST,
  firstOf,
  isNeverSet,
  isOptional,
  unlessOneFits,
  unlike,
  type Choice,
  type Mismatch,
} from './mismatch.js';
import { isType, type Value } from './named-value.js';

/** With one of these, a field may not be written, or not from its own property as it stands. */
const WRITTEN_OTHERWISE = [
  'Ignore',
  'ServerOnly',
  'WriteOnly',
  'Views',
  'OmitIf',
  'Output',
  'Rest',
  'Source',
];
const MAY_BE_ABSENT = ['Optional', 'RequiredIf', 'CreatedAt', 'UpdatedAt'];

/** What a database's driver may give in place of a scalar of each kind. */
const IN_ROWS: Readonly<Record<string, readonly string[]>> = {
  date: ['string'],
  bigint: ['string', 'number'],
  number: ['bigint'],
};
/** What stands for text in a type of its own, such as `t.decimal`. */
const FOR_TEXT = ['number', 'bigint', 'date', 'bytes'];

const EXACT = ['t.decimal', 'BigInt'];

/** Where in a result a comparison is. */
interface Place {
  readonly depth: number;
  /** The decorators of the field and of its class. Undefined outside any field. */
  readonly uses: readonly DecoratorUse[] | undefined;
}

const plainKey = (name: string): string => name.replace(/[_-]/g, '').toLowerCase();

/** Compares what handlers return with the types that it is projected onto. It objects only to what cannot fit. */
export class ResultFit {
  private readonly checker: ts.TypeChecker;

  constructor(private readonly context: ProjectContext) {
    this.checker = context.checker;
  }

  /** Why one alternative of a result cannot be written as the named type. */
  mismatchOf(
    found: Choice,
    named: Value,
    place: Place = { depth: 0, uses: undefined },
  ): Mismatch | undefined {
    return unlessOneFits(choicesIn(named, this.checker), (wanted) => this.ofChoice(found, wanted, place));
  }

  /** A part may be a promise, or a union of which one alternative is meant, as a reference and its document are. */
  private ofPart(found: Value, named: Value, { depth, uses }: Place): Mismatch | undefined {
    if (depth >= DEEPEST) return undefined;
    const awaited = isType(found) ? (this.checker.getAwaitedType(found) ?? found) : found;
    return unlessOneFits(choicesIn(awaited, this.checker), (each) =>
      this.mismatchOf(each, named, { depth: depth + 1, uses }),
    );
  }

  private ofChoice(found: Choice, wanted: Choice, place: Place): Mismatch | undefined {
    const { checker } = this;
    const [value, named] = [found.value as ts.Type, wanted.value];
    if (found.kind === 'any' || wanted.kind === 'any' || value === named) return undefined;
    if (found.kind === 'object' && this.isWrapper(value)) return undefined;
    if (found.kind !== wanted.kind)
      return this.converts(found.kind, wanted.kind, place) ? undefined : unlike(value, named, checker);
    if (found.kind === 'list')
      return found.item && wanted.item && below('[]', this.ofPart(found.item, wanted.item, place));
    if (found.kind !== 'object' || !isType(named)) return undefined;
    const [ours, theirs] = [value.getStringIndexType(), named.getStringIndexType()];
    if (ours) return theirs && below('[]', this.ofPart(ours, theirs, place));
    return firstOf(named.getProperties(), (property) => this.ofField(value, property, place.depth));
  }

  /** An id, a decimal, an ORM's collection or a stream: a package's object, whose type does not show what is written for it. */
  private isWrapper(type: ts.Type): boolean {
    const { files } = this.context.workspace;
    const parts = type.isIntersection() ? type.types : [type];
    const hasMethods = (part: ts.Type): boolean =>
      part.getProperties().some(({ flags }) => flags & ts.SymbolFlags.Method);
    const isForeign = (symbol: ts.Symbol | undefined): boolean =>
      symbol?.declarations?.every((each) => !files.includes(each.getSourceFile())) === true;
    // The type of a Mongoose document lists its paths, unless it is the bare `Document`.
    if (type.getProperty('$isDeleted'))
      return type.getProperties().every((each) => !each.declarations || isForeign(each));
    return (
      parts.some((part) => isForeign(part.getSymbol()) && hasMethods(part)) ||
      type.getProperty('toJSON') !== undefined
    );
  }

  private converts(found: string, wanted: string, { uses }: Place): boolean {
    if (IN_ROWS[wanted]?.includes(found)) return true;
    const hasOwnType =
      uses?.some(({ name, args }) => name === 'Field' && /\W/.test(args[0]?.getText() ?? '')) ?? true;
    if (wanted === 'string') return hasOwnType && FOR_TEXT.includes(found);
    if (found !== 'string' || (wanted !== 'number' && wanted !== 'boolean')) return false;
    return (
      uses?.some(({ name }) => name === 'Coerce') === true || optionsGiven('coerce', this.context).length > 0
    );
  }

  /** A number is taken for a decimal or a bigint only in a pipeline's row, which an object literal is not. */
  private isDoubleForExact(found: ts.Symbol, uses: readonly DecoratorUse[]): boolean {
    const choices = choicesIn(this.checker.getTypeOfSymbol(found), this.checker);
    return (
      uses.some(({ name, args }) => name === 'Field' && EXACT.includes(args[0]?.getText() ?? '')) &&
      found.declarations?.every(({ parent }) => ts.isObjectLiteralExpression(parent)) === true &&
      choices.length > 0 &&
      choices.every(({ kind }) => kind === 'number')
    );
  }

  private ofField(row: ts.Type, property: ts.Symbol, depth: number): Mismatch | undefined {
    const { checker } = this;
    const member = property.declarations?.find(ts.isPropertyDeclaration);
    if (member === undefined) return undefined;
    const usesOn = (node: ts.Node): DecoratorUse[] => decoratorsOf(node, checker).filter(isOurs);
    const own = [...usesOn(member), ...inheritedDecorators(member.parent, property.name, checker)];
    const uses = [...own, ...lineageOf(member.parent, checker).flatMap(usesOn)];
    const has = (...names: string[]): boolean => uses.some(({ name }) => names.includes(name));
    if (own.length === 0 || has(...WRITTEN_OTHERWISE)) return undefined;
    const [found, path] = [row.getProperty(property.name), `.${property.name}`];
    if (found && this.isDoubleForExact(found, own))
      return { path, reason: 'is a number, which may have lost digits' };
    if (found && !isNeverSet(found, checker))
      return below(
        path,
        this.ofPart(checker.getTypeOfSymbol(found), checker.getTypeOfSymbol(property), { depth, uses }),
      );
    // The rows of a pipeline are read under their stored names.
    const isStored =
      row.getProperty('_id') !== undefined &&
      (has('Rename', 'Alias', 'Flatten', 'Combine') ||
        row.getProperties().some(({ name }) => plainKey(name) === plainKey(property.name)));
    // A case's tag is written whether or not the value has it.
    const mayBeTag =
      checker.getTypeOfSymbol(property).isLiteral() || (has('Subtypes') && member.initializer !== undefined);
    return isOptional(property) || has(...MAY_BE_ABSENT) || mayBeTag || isStored
      ? undefined
      : { path, reason: 'is missing' };
  }
}
