/** Keeps the classes that have `@borrow()` in the registries of the old packages. */
import { TransformationType } from 'class-transformer';
import { defaultMetadataStorage as storage, type Mark } from 'class-transformer/cjs/storage.js';
import type { TransformOperationExecutor } from 'class-transformer/cjs/TransformOperationExecutor.js';
import {
  cached,
  fieldRecordsOf,
  isGetterOnly,
  isModel,
  isPlainObject,
  lineageOf,
  modelClassOf,
  ownRecord,
  processWide,
  reflectedType,
  type Class,
} from '../../core/internal.js';
import { isBorrowedClass, loanOf, marked } from './borrowed-records.js';
import { lend, NO_LOAN, stacked, type Loan } from '../loan.js';
import { impliedLoan } from './old-decorators.js';
import { hiddenIn, withRowsHidden } from './sent-instances.js';
import { validatorStorage, whenValidatorStorage } from '../validator-storage.js';

const state = processWide('class-transformer.registered.1', () => ({
  loans: new WeakMap<Class, Loan[]>(),
  transformer: new WeakSet<Class>(),
  validator: new WeakSet<Class>(),
}));

/** What the class adds to its base, which the old packages inherit by themselves. */
function loansFor(type: Class): Loan[] {
  const hasBase = isBorrowedClass(Object.getPrototypeOf(type));
  const records = hasBase ? (ownRecord(type)?.fields ?? []) : fieldRecordsOf(type);
  return [...records].map(([property, record]) => {
    const implied = impliedLoan(property, record, isGetterOnly(type, property));
    const borrowed = loanOf(record) ?? NO_LOAN;
    // `enableImplicitConversion` goes by this, and Nest's mapped types give it to a derived class.
    const [prototype, reflected] = [type.prototype as object, reflectedType(property, record)];
    if (reflected && !Reflect.hasMetadata('design:type', prototype, property))
      Reflect.defineMetadata('design:type', reflected, prototype, property);
    const hiding: Mark = {
      target: undefined,
      propertyName: property,
      transformFn: ({ value, options }) => withRowsHidden(value, property, record, options.groups ?? []),
      options: { toPlainOnly: true },
    };
    // The last transform runs first, and ours read what the borrowed ones have made.
    const ours = stacked({ ...NO_LOAN, transforms: [hiding] }, implied);
    return { ...stacked(ours, borrowed), exclude: implied.exclude ?? borrowed.exclude };
  });
}

/**
 * Gives the old packages the decorators that a class stands for. A subclass has no decorator of its own to do this in,
 * and a field's type may be defined later, so it is done when either package first asks about the class.
 */
export function register(type: unknown): void {
  if (!marked.isInUse || state.validator.has(type as Class) || !isBorrowedClass(type)) return;
  register(Object.getPrototypeOf(type));
  const loans = cached(state.loans, type, () => loansFor(type));
  if (!state.transformer.has(type)) for (const loan of loans) lend(loan, type, type);
  state.transformer.add(type);
  const validators = validatorStorage();
  if (validators === undefined) return;
  state.validator.add(type);
  for (const use of loans.flatMap(({ uses }) => uses)) {
    if (use.validator) validators.addConstraintMetadata(use.validator);
    validators.addValidationMetadata({ ...use, target: type, implied: true, origin: type });
  }
}

/** A property that a model declares again has only what that declaration says, so nothing of its base's runs twice. */
function withoutReplaced<Entry extends Pick<Mark, 'origin' | 'propertyName'>>(
  entries: Entry[],
  type: unknown,
): Entry[] {
  const lineages = [...new Set([type, ...entries.map(({ origin }) => origin)])]
    .filter(isModel)
    .map(lineageOf);
  return entries.filter(({ origin, propertyName = '' }) =>
    lineages.every((lineage) => {
      const nearer = lineage.slice(0, Math.max(lineage.indexOf(origin as Class), 0));
      return !nearer.some((each) => ownRecord(each)?.fields.has(propertyName));
    }),
  );
}

/** Has class-validator register each class that it is asked about. Nest's mapped types ask it before class-transformer. */
export function keepRegistered(): void {
  const find = storage.findTransformMetadatas.bind(storage);
  storage.findTransformMetadatas = (type, ...rest) => withoutReplaced(find(type, ...rest), type);
  whenValidatorStorage((validators) => {
    const ask = validators.getTargetValidationMetadatas.bind(validators);
    validators.getTargetValidationMetadatas = (type, ...rest) => {
      register(type);
      return withoutReplaced(ask(type, ...rest), type);
    };
  });
}

/** The keys that class-transformer maps, of those that it has chosen. No option and no `@Type` uncovers a hidden one. */
export function keysOf(
  keys: string[],
  target: unknown,
  object: object,
  { options, transformationType }: TransformOperationExecutor,
): string[] {
  if (!marked.isInUse || typeof target !== 'function') return keys;
  const strategy = storage.getStrategy(target);
  const takesAll =
    !options.excludeExtraneousValues && (strategy === 'none' ? options.strategy : strategy) !== 'excludeAll';
  const isWanted = (key: string): boolean =>
    !takesAll ||
    Object.prototype.propertyIsEnumerable.call(object, key) ||
    storage.findExposeMetadata(target, key)?.implied !== 'quietly' ||
    // A document has its values behind getters.
    (transformationType === TransformationType.PLAIN_TO_CLASS && Reflect.get(object, key) !== undefined);
  if (transformationType !== TransformationType.CLASS_TO_PLAIN) return keys.filter(isWanted);
  const real = modelClassOf(object);
  const hidden = [...new Set([target, real])].flatMap((type) => hiddenIn(object, type, options.groups ?? []));
  // An `@Output` stands in place of its value, and is known only to its own class.
  const hasOutput = (type: unknown, key: string): boolean =>
    isModel(type) && !!fieldRecordsOf(type).get(key)?.outputs.length;
  if (real !== target) hidden.push(...keys.filter((key) => hasOutput(real, key) && !hasOutput(target, key)));
  return keys.filter((key) => isWanted(key) && !hidden.includes(key));
}

/** A request's object without the keys that input cannot set. The app's own calls may set them, as from a row. */
export function withoutReadOnly(type: Class, value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const records = fieldRecordsOf(type);
  const isOpen = ([key]: readonly [string, unknown]): boolean => {
    const property = storage.findExposeMetadataByCustomName(type, key)?.propertyName ?? key;
    return !records.get(property)?.readOnly.length;
  };
  return Object.fromEntries(Object.entries(value).filter(isOpen));
}
