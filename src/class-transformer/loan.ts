import { defaultMetadataStorage as storage, type Mark } from 'class-transformer/cjs/storage.js';
import { lineageOf, processWide, type Class } from '../core/internal.js';
import { usesOn, whenValidatorStorage, type Use } from './validator-storage.js';

/** What the old packages' decorators say of one property. Lists are in the order in which the packages keep them. */
export interface Loan {
  readonly uses: readonly Use[];
  readonly transforms: readonly Mark[];
  readonly type?: Mark | undefined;
  readonly expose?: Mark | undefined;
  readonly exclude?: Mark | undefined;
}

/** The loan of a property with no such decorator. */
export const NO_LOAN: Loan = { uses: [], transforms: [] };

const state = processWide('class-transformer.loan.1', () => ({
  isListening: false,
  /** Takes a use in place of class-validator's storage, if it gives true. */
  divert: undefined as ((use: Use) => boolean) | undefined,
  /** The model whose borrowed validators are running. */
  lent: undefined as { readonly type: unknown; readonly uses: readonly Use[] } | undefined,
}));

function listen(): void {
  if (state.isListening) return;
  state.isListening = true;
  whenValidatorStorage((validators) => {
    const add = validators.addValidationMetadata.bind(validators);
    validators.addValidationMetadata = (use) => {
      if (!state.divert?.(use)) add(use);
    };
    const ask = validators.getTargetValidationMetadatas.bind(validators);
    validators.getTargetValidationMetadatas = (type, ...rest) => {
      const [uses, { lent }] = [ask(type, ...rest), state];
      return lent && lent.type === type && uses.length === 0 ? [...lent.uses] : uses;
    };
  });
}

/** Runs validators. One may ask class-validator what else stands on its property, and so is told. */
export function whileLent(type: unknown, uses: readonly Use[], step: () => void): void {
  const { lent } = state;
  state.lent = { type, uses };
  try {
    step();
  } finally {
    state.lent = lent;
  }
}

const ADDERS = [
  'addTransformMetadata',
  'addTypeMetadata',
  'addExposeMetadata',
  'addExcludeMetadata',
] as const;

/**
 * Applies decorators to a property, and gives what they meant for the two packages' storages. All else that they do
 * lands on the class, such as Swagger's metadata or an ORM's column.
 *
 * @param decorators - As written, so the last is applied first.
 * @param prototype - Without one, they are applied to a class of their own.
 */
export function loanFrom(
  decorators: readonly unknown[],
  prototype: object | undefined,
  property: string,
): Loan {
  listen();
  const target = prototype ?? class {}.prototype;
  const isOurs = (entry: { target?: unknown; propertyName: string | undefined }): boolean =>
    entry.target === target.constructor && entry.propertyName === property;
  const uses: Use[] = [];
  const { divert } = state;
  const adders = ADDERS.map((name) => {
    const [add, marks] = [storage[name], [] as Mark[]];
    storage[name] = (mark) => {
      if (isOurs(mark)) marks.push(mark);
      else add.call(storage, mark);
    };
    return { name, add, marks };
  });
  try {
    for (const source of decorators.toReversed()) {
      state.divert = (use) => isOurs(use) && uses.push({ ...use, source }) > 0;
      const descriptor = Object.getOwnPropertyDescriptor(target, property);
      Reflect.apply(source as () => unknown, undefined, [target, property, descriptor]);
    }
  } finally {
    state.divert = divert;
    for (const { name, add } of adders) storage[name] = add;
  }
  const [transforms = [], types, exposes, excludes] = adders.map(({ marks }) => marks);
  return { uses, transforms, type: types?.at(-1), expose: exposes?.at(-1), exclude: excludes?.at(-1) };
}

/** The loan of a property that has the decorators of `first`, and above them those of `second`. */
export function stacked(first: Loan, second: Loan): Loan {
  return {
    uses: [...first.uses, ...second.uses],
    transforms: [...first.transforms, ...second.transforms],
    type: second.type ?? first.type,
    expose: second.expose ?? first.expose,
    exclude: second.exclude ?? first.exclude,
  };
}

/** The loan of a property that is declared again. Its rules replace the inherited ones of their sort, and its transforms run last. */
export function inheriting(base: Loan, own: Loan): Loan {
  const kept = base.uses.filter(({ type }) => !own.uses.some((use) => use.type === type));
  return {
    ...stacked(base, own),
    uses: [...own.uses, ...kept],
    transforms: [...own.transforms, ...base.transforms],
  };
}

/** The decorators that stand on a class and its ancestors themselves, outside any `@borrow`. */
export function loansOn(type: Class): Map<string, Loan> {
  const loans = new Map<string, Loan>();
  const add = (property: string | undefined, more: Partial<Loan>): void => {
    if (property !== undefined)
      loans.set(property, stacked(loans.get(property) ?? NO_LOAN, { ...NO_LOAN, ...more }));
  };
  for (const use of usesOn(type)) if (!use.implied) add(use.propertyName, { uses: [use] });
  const isReal = ({ implied }: Mark): boolean => implied === undefined;
  for (const owner of lineageOf(type)) {
    for (const [property, marks] of storage._transformMetadatas.get(owner) ?? [])
      if (marks.some(isReal)) add(property, { transforms: marks.filter(isReal) });
  }
  for (const owner of lineageOf(type).toReversed())
    for (const part of ['type', 'expose', 'exclude'] as const)
      for (const [property, mark] of storage[`_${part}Metadatas`].get(owner) ?? [])
        if (isReal(mark)) add(property, { [part]: mark });
  return loans;
}

/** Gives class-transformer's part of a loan to a class. */
export function lend({ transforms, type, expose, exclude }: Loan, target: unknown, origin?: Class): void {
  const on = (mark: Mark): Mark => ({ implied: true, ...mark, target, origin });
  for (const mark of transforms) storage.addTransformMetadata(on(mark));
  if (type) storage.addTypeMetadata(on(type));
  if (expose) storage.addExposeMetadata(on(expose));
  if (exclude) storage.addExcludeMetadata(on(exclude));
}

/** Whether a decorator of class-transformer's counts on the way in, or on the way out. */
export function appliesTo(direction: 'class' | 'plain', mark: Mark | undefined): boolean {
  const { toClassOnly = false, toPlainOnly = false } = mark?.options ?? {};
  return mark !== undefined && (toClassOnly === toPlainOnly || toClassOnly === (direction === 'class'));
}
