/** How borrowed decorators become part of a model. */
import {
  anyValue,
  coreOf,
  Encoder,
  FAIL,
  fieldRecordsOf,
  hasParts,
  isList,
  isPlainObject,
  isRawNumber,
  kinOf,
  lineageOf,
  ownRecord,
  reflectedType,
  unknownType,
  type Class,
  type Dictionary,
  type Field,
  type FieldReader,
  type FieldRecord,
  type Model,
  type Representation,
  type TypeNode,
  type store,
} from '../../core/internal.js';
import { rulesFor, type BorrowedField } from './borrowed-input.js';
import { borrowedRecordsOf, isAlone, isBorrowedClass, loanOf } from './borrowed-records.js';
import { appliesTo, type Loan } from '../loan.js';
import { holderFor, toPlain, transformedOut } from './run-transforms.js';
import { isCondition } from '../validator-storage.js';

/** The old packages only ever stood between the server and its clients. */
const runsIn = ({ storage, isClient }: Representation): boolean => !storage && !isClient;

const transformsOutput = ({ transforms }: Loan): boolean =>
  transforms.some((mark) => appliesTo('plain', mark));

function buildable(property: string, record: FieldRecord, at: Representation): FieldRecord {
  const loan = loanOf(record);
  if (loan === undefined) return record;
  const alone = isAlone(record);
  const own = alone ? { ...record, type: { given: unknownType }, optional: record.optional ?? {} } : record;
  if (!runsIn(at) || record.outputs.length > 0 || !(alone || transformsOutput(loan))) return own;
  const holder = holderFor(loan, property, reflectedType(property, record));
  const isExposed = appliesTo('plain', loan.expose);
  const run = (self: unknown, _: unknown, view: readonly string[] = []): unknown => {
    const instance = self as Dictionary;
    // class-transformer sees a getter or an absent key only if that is exposed.
    const isThere = instance[property] !== undefined && (!alone || Object.hasOwn(instance, property));
    if (!isThere && !isExposed) return undefined;
    return (alone ? toPlain : transformedOut)(instance, property, { groups: [...view] }, holder);
  };
  const output = { run, isAsync: false, type: undefined, takesContext: false };
  return { ...own, outputs: [{ value: output, scope: undefined }] };
}

/** Whether a value has no plain object in it, and something that JSON lacks. */
function isInstanceValue(value: unknown): boolean {
  if (isList(value)) return value.length > 0 && value.every(isInstanceValue);
  return typeof value === 'object' && value !== null && !isPlainObject(value) && !isRawNumber(value);
}

/** Also takes what a transform has already made into the field's type, such as a Date. */
function readerFor(node: TypeNode): FieldReader {
  return {
    takesNull: node.takesNull,
    schema: (builder) => node.schema(builder),
    conversionOf: () => undefined,
    decode(value, decoder) {
      if (!isInstanceValue(value) || decoder.fits(node, value)) return node.decode(value, decoder);
      const encoder = new Encoder(decoder.settings, 'verify');
      const verified = encoder.run(() => encoder.here(node, value));
      const isSound = verified !== FAIL && encoder.findings.length + encoder.pending.length === 0;
      return isSound ? value : node.decode(value, decoder);
    },
  };
}

/** A transform may give another type than the field's. Where that has parts, it still decides which of an object's are written. */
function lenient(node: TypeNode, { nodeOf }: Model): TypeNode {
  const any = anyValue((type) => nodeOf?.(type) as TypeNode);
  const encode: TypeNode['encode'] = (value, encoder) => {
    if (typeof value === 'object' && value !== null && hasParts(coreOf(node).kind))
      return node.encode(value, encoder);
    const own = encoder.attempt(() => node.encode(value, encoder));
    return own === FAIL ? any.encode(value, encoder) : own;
  };
  return { ...node, inner: undefined, encode };
}

/** Whether `@Optional` stands on the property, where it counts as a rule. `partialOf` gives none to a property that had none. */
const hasOptional = (type: Class, property: string): boolean =>
  kinOf(type)
    .map(ownRecord)
    .some((record) => !record?.derivedFrom && record?.fields.get(property)?.optional);

function adapt(model: Model, at: Representation): Model {
  if (!runsIn(at)) return model;
  const records = borrowedRecordsOf(model.type as Class);
  const borrowed = new Map<string, BorrowedField>();
  const fields = model.fields.map((field): Field => {
    const { property, node, outputNode } = field;
    const record = records.get(property);
    const loan = record && loanOf(record);
    if (!loan || field.tagNames) return field;
    const alone = isAlone(record);
    const hasNoRule = alone && loan.uses.length === 0 && !hasOptional(model.type as Class, property);
    const takesParts = alone || !hasParts(coreOf(node).kind);
    const holder = holderFor(
      takesParts ? loan : { ...loan, type: undefined },
      property,
      takesParts ? reflectedType(property, record) : undefined,
    );
    borrowed.set(property, { record, loan, holder, isAlone: alone, takesParts, hasNoRule });
    const demands = loan.uses.some(({ type }) => type === 'customValidation' || type === 'isDefined');
    const isRequired = alone
      ? demands && !record.optional && !loan.uses.some(isCondition)
      : !field.isOptional;
    const isTransformed = !alone && record.outputs.length === 0 && transformsOutput(loan);
    return {
      ...field,
      borrowed: { isAlone: alone, isRequired, rules: loan.uses },
      reader: alone ? undefined : readerFor(node),
      outputNode: outputNode && isTransformed ? lenient(outputNode, model) : outputNode,
    };
  });
  const excluded = [...records].filter(([, record]) => appliesTo('class', loanOf(record)?.exclude));
  if (borrowed.size + excluded.length === 0) return model;
  const dropped = excluded.map(([property]) => property).filter((key) => model.keys.get(key) !== 'input');
  return { ...model, ...rulesFor({ ...model, fields }, borrowed, dropped) };
}

/** What the core asks while it builds a model. */
export const BORROWING: NonNullable<(typeof store)['borrowing']> = {
  fieldRecordsOf: (type, at: Representation) =>
    new Map(
      // Storage keeps only what is declared with our decorators.
      [...(at.storage ? fieldRecordsOf(type) : borrowedRecordsOf(type))].map(([property, record]) => [
        property,
        buildable(property, record, at),
      ]),
    ),
  // Only an old class has old decorators of its own. Asking about any other would resolve its types too early.
  derivable: (type) => (lineageOf(type).every(ownRecord) ? fieldRecordsOf(type) : borrowedRecordsOf(type)),
  keepsOldRules: isBorrowedClass,
  adapt,
};
