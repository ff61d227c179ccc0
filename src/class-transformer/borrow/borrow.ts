import {
  isObject,
  link,
  onClass,
  onField,
  store,
  type FieldDecorator,
  type FieldRecord,
  type ModelDecorator,
} from '../../core/internal.js';
import { keepRegistered } from './borrowed-classes.js';
import { BORROWING } from './borrowed-model.js';
import { isBorrowedClass, loanOf, marked, noteExposure } from './borrowed-records.js';
import { loanFrom, NO_LOAN, stacked } from '../loan.js';
import { masked, toJson } from './sent-instances.js';

function borrowFor(record: FieldRecord, property: string, decorators: readonly unknown[]): void {
  const loan = loanFrom(decorators, record.prototype, property);
  record.borrowed = stacked(loanOf(record) ?? NO_LOAN, loan);
  noteExposure(record, loan);
}

/**
 * On a property: decorators of class-transformer, class-validator and Swagger, composed ones too, with their old effect.
 * It declares the field. With no `@Field` or rule of ours beside it, they alone decide what the field takes.
 * What a transform throws is passed on. Whatever else the decorators record, such as Swagger's metadata or an ORM's
 * column, lands on the class as before.
 *
 * On a class, and so on its subclasses and derived classes: the old packages go on mapping and validating it, and a route
 * sends its instances unchecked, less what is hidden.
 *
 * Those packages take our decorators for their nearest equals: a type or a rule for `@IsString`, `@Min` and so on, a model
 * for `@Type` and `@ValidateNested`, `@Optional` for `@IsOptional`, and `@RequiredIf` for `@ValidateIf`. Every field is
 * exposed, though an absent one gets no key, and what ours hide stays hidden even under `ignoreDecorators`. They cannot
 * go into a record, a tuple or a union with other types than classes, so a model there refuses unknown and read-only keys.
 *
 * @example
 * \@borrow()
 * class Search { \@borrow(Transform(({ value }) => toNumber(value)), IsInt()) page!: number; }
 */
export function borrow(
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- custom decorators are typed in many ways
  ...decorators: readonly ((target: any, property: any, descriptor: any) => unknown)[]
): FieldDecorator & ModelDecorator {
  const usable = decorators.filter((each) => typeof each === 'function');
  const faults =
    usable.length < decorators.length
      ? ['@borrow takes decorators, as in @borrow(IsString(), Type(() => Date)).']
      : [];
  return ((target: object, key: unknown) => {
    store.borrowing ??= BORROWING;
    const isOnClass = isObject(key) ? key.kind === 'class' : key === undefined;
    if (!isOnClass) {
      const decorator = onField(faults, (record, property) => {
        borrowFor(record, property, usable);
      });
      Reflect.apply(decorator, undefined, [target, key]);
      return;
    }
    const decorator = onClass(faults, () => marked.classes.add(target));
    Reflect.apply(decorator, undefined, [target, key]);
    for (const each of usable.toReversed()) Reflect.apply(each, undefined, [target]);
    if (marked.isInUse) return;
    marked.isInUse = true;
    link.borrowed = { has: isBorrowedClass, masked, toJson };
    keepRegistered();
  }) as never;
}
