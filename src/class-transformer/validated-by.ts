import {
  askValidatorStorage,
  classOf,
  DefinitionError,
  isList,
  isMap,
  isSet,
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

/** What class-validator gives a validator and a message. */
interface Arguments {
  readonly value: unknown;
  readonly constraints: readonly unknown[] | undefined;
  readonly targetName: string;
  readonly object: unknown;
  readonly property: string;
}

/** One use of a decorator, as class-validator keeps it. */
interface Use {
  readonly type: string;
  readonly name?: string;
  readonly propertyName: string;
  readonly constraintCls?: unknown;
  readonly constraints?: readonly unknown[];
  readonly message?: string | ((args: Arguments) => string);
  readonly each?: boolean;
  readonly groups?: readonly string[];
  readonly context?: Dictionary;
  readonly validateIf?: (object: unknown, value: unknown) => boolean;
}

interface Validator {
  readonly name?: string;
  readonly async: boolean;
  readonly target: Class<{ readonly validate?: unknown }>;
  /** The validator's instance comes from class-validator's container, so it may have dependencies. */
  readonly instance: {
    validate(value: unknown, args: Arguments): unknown;
    defaultMessage?(args: Arguments): string;
  };
}

/** The decorators that are no rules, by the type that class-validator gives them, with what replaces each. */
const REPLACEMENTS: Readonly<Record<string, string>> = {
  nestedValidation: '@ValidateNested. Make the inner class a model, or use transformed()',
  promiseValidation: '@ValidatePromise. Await the value first',
  whitelistValidation: '@Allow. A field needs only @Field',
};

/** Few async validators say that they are, but their source shows it. One that is missed is refused when it runs. */
const AWAITS = /\basync\s+(?:validate\b|function\b|\()|__awaiter|_async_to_generator|\.then\(/;

function messageFor(use: Use, validator: Validator, args: Arguments): string | undefined {
  const given = use.message || validator.instance.defaultMessage?.(args);
  const token = (whole: string, name: string, index: string): string => {
    if (name === 'property' || name === 'target') return name === 'target' ? args.targetName : args.property;
    const value = name === 'value' ? args.value : args.constraints?.[Number(index) - 1];
    if (isList(value) && name !== 'value') return value.join(', ');
    if (value === undefined || (name === 'value' && typeof value === 'object')) return whole;
    // eslint-disable-next-line @typescript-eslint/no-base-to-string -- a constraint may be a Date or a RegExp
    return String(value);
  };
  const text = (typeof given === 'function' ? given(args) : given)?.replace(
    /\$(property|target|value|constraint(\d+))/g,
    token,
  );
  // class-validator's messages start with the property, and ours read after the path.
  const subject = [`${args.property} `, `each value in ${args.property} `].find((each) =>
    text?.startsWith(each),
  );
  return text?.slice(subject?.length) || undefined;
}

function checkFor(use: Use, validator: Validator, isAsync: boolean): Check {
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
    const isEach = use.each === true && (isList(value) || isSet(value) || isMap(value));
    const items = isEach ? itemsIn(value) : [[undefined, value] as const];
    const conclude = (verdicts: readonly unknown[]): CheckResult => {
      const failed = items.find((_item, index) => !verdicts[index]);
      if (failed === undefined) return true;
      const params = { ...use.context, rule: validator.name ?? use.type };
      return {
        message: messageFor(use, validator, args),
        path: failed[0] === undefined ? [] : [failed[0]],
        params,
      };
    };
    const verdicts = items.map(([, item]) => validator.instance.validate(item, args));
    return verdicts.some(isThenable) ? Promise.all(verdicts).then(conclude) : conclude(verdicts);
  };
  return { stage: isAsync ? 'checkAsync' : 'check', label: 'validatedBy', readsSelf: true, run };
}

const usesOn = (type: Class): Use[] =>
  askValidatorStorage('getTargetValidationMetadatas', type, '', true, false) as Use[];

const isCondition = ({ type }: Use): boolean => type === 'conditionalValidation';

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

function awaits(validator: Validator, decorator: unknown): boolean {
  const { validate } = validator.target.prototype as Dictionary;
  return validator.async || [validate, decorator].some((code) => AWAITS.test(String(code)));
}

function rulesFrom(decorators: readonly unknown[], property: string): { rules: Rule[]; faults: string[] } {
  const faults: string[] = [];
  const rules: Rule[] = [];
  const conditions: ((self: unknown, value: unknown) => boolean)[] = [];
  for (const decorator of decorators) {
    // The decorator goes on a class of its own, so that class-validator finds no rule on the model.
    const holder = class {};
    if (typeof decorator === 'function') Reflect.apply(decorator, undefined, [holder.prototype, property]);
    const uses = usesOn(holder);
    if (uses.length === 0)
      faults.push(
        "validatedBy takes class-validator's decorators, each of them called, as in validatedBy(IsIBAN()).",
      );
    for (const use of uses) {
      const validators = askValidatorStorage(
        'getTargetValidatorConstraints',
        use.constraintCls,
      ) as Validator[];
      const fault = faultIn(use, validators);
      if (fault !== undefined) faults.push(fault);
      else if (isCondition(use)) conditions.push(...(use.constraints as typeof conditions));
      for (const validator of validators) rules.push(checkFor(use, validator, awaits(validator, decorator)));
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
