import {
  classOf,
  DefinitionError,
  isThenable,
  itemsIn,
  onField,
  openRules,
  type Check,
  type CheckResult,
  type Class,
  type Dictionary,
  type FieldDecorator,
  type Rule,
} from '../core/internal.js';
import { loanFrom } from './loan.js';
import {
  afterPath,
  awaits,
  isCollection,
  isCondition,
  messageFor,
  usesOn,
  validatorsOf,
  type Arguments,
  type Use,
  type Validator,
} from './validator-storage.js';

/** A rule of `validatedBy`, with what it was made from. */
export interface BorrowedCheck extends Check {
  readonly use: Use;
}

/** The decorators that are no rules, by the type that class-validator gives them, with what replaces each. */
const REPLACEMENTS: Readonly<Record<string, string>> = {
  nestedValidation: '@ValidateNested. Make the inner class a model, or use transformed()',
  promiseValidation: '@ValidatePromise. Await the value first',
  whitelistValidation: '@Allow. A field needs only @Field',
};

function checkFor(use: Use, validator: Validator, isAsync: boolean): BorrowedCheck {
  const run: Check['run'] = (value, _, self) => {
    const args: Arguments = {
      value,
      property: use.propertyName,
      constraints: use.constraints,
      targetName: classOf(Object(self) as object)?.name ?? '',
      get object() {
        if (self !== undefined) return self;
        throw new DefinitionError(
          'A validator in t.with reads args.object, and there is none. Put it on the field.',
        );
      },
    };
    if (use.validateIf && !use.validateIf(args.object, value)) return true;
    const items = use.each && isCollection(value) ? itemsIn(value) : [[undefined, value] as const];
    const conclude = (verdicts: readonly unknown[]): CheckResult => {
      const failed = items.find((_item, index) => !verdicts[index]);
      if (failed === undefined) return true;
      const params = { ...use.context, rule: validator.name ?? use.type };
      return {
        message: afterPath(messageFor(use, validator, args), args.property),
        path: failed[0] === undefined ? [] : [failed[0]],
        params,
      };
    };
    const verdicts = items.map(([, item]) => validator.instance.validate(item, args));
    return verdicts.some(isThenable) ? Promise.all(verdicts).then(conclude) : conclude(verdicts);
  };
  return { stage: isAsync ? 'checkAsync' : 'check', label: 'validatedBy', readsSelf: true, run, use };
}

/** Whether an old DTO has `@IsOptional` or `@ValidateIf` on the property. */
export function hasCondition(dto: Class, property: string): boolean {
  return usesOn(dto).some((use) => use.propertyName === property && isCondition(use));
}

function faultIn(use: Use, validators: readonly Validator[]): string | undefined {
  const isOptional = isCondition(use) && use.name === 'isOptional';
  const foreign = isOptional ? '@IsOptional. Use @Optional and @Nullable' : REPLACEMENTS[use.type];
  if (foreign !== undefined) return `validatedBy cannot run ${foreign}.`;
  if (use.groups?.length) return 'validatedBy has no groups. Derive a class for each, or use { when }.';
  if (!isCondition(use) && validators.length === 0)
    return 'validatedBy was given a validator class with no @ValidatorConstraint. Add it.';
  return undefined;
}

function rulesFrom(decorators: readonly unknown[], property: string): { rules: Rule[]; faults: string[] } {
  const faults: string[] = [];
  const rules: Rule[] = [];
  const conditions: ((self: unknown, value: unknown) => boolean)[] = [];
  for (const decorator of decorators) {
    const uses = typeof decorator === 'function' ? loanFrom([decorator], undefined, property).uses : [];
    if (uses.length === 0)
      faults.push(
        "validatedBy takes class-validator's decorators, each of them called, as in validatedBy(IsIBAN()).",
      );
    for (const use of uses) {
      const validators = validatorsOf(use);
      const fault = faultIn(use, validators);
      if (fault !== undefined) faults.push(fault);
      else if (isCondition(use)) conditions.push(...(use.constraints as typeof conditions));
      for (const validator of validators) rules.push(checkFor(use, validator, awaits(use, validator)));
    }
  }
  const holds = (self: Dictionary): boolean => conditions.every((test) => test(self, self[property]));
  const when = conditions.length > 0 ? holds : undefined;
  return { rules: rules.map((rule) => ({ ...rule, when })), faults };
}

/**
 * class-validator's decorators, custom ones too, as one of our rules. Each failure is a `custom` issue, whose
 * `params.rule` is the validator's name. Like any rule, it runs on a value of the field's type, and never on null.
 *
 * @example
 * class Payout { \@Field() \@validatedBy(IsIBAN()) account!: string; }
 */
export function validatedBy(
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- custom decorators are typed in many ways
  ...decorators: readonly ((target: any, property: any) => unknown)[]
): FieldDecorator {
  const faults = decorators.length > 0 ? [] : ['validatedBy needs at least one decorator.'];
  return onField(faults, (record, property) => {
    const own = rulesFrom(decorators, property);
    openRules(record).rules.unshift(...own.rules);
    record.faults = [...record.faults, ...own.faults];
  });
}
