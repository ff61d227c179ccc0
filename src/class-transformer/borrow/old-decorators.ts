/** The old decorators that a field of ours stands for. */
import type { Mark } from 'class-transformer/cjs/storage.js';
import {
  coreOf,
  Decoder,
  DEFAULTS,
  Encoder,
  FAIL,
  isDate,
  isList,
  reflectedType,
  type Check,
  type Constraint,
  type FieldRecord,
  type TypeNode,
} from '../../core/internal.js';
import { converterOf, isThere, isUnreadable } from './conversions.js';
import { nodeOfField, shapeOfField, takesList, type Shape } from './field-shapes.js';
import { isAlone } from './borrowed-records.js';
import type { Loan } from '../loan.js';
import { enumWords, templateOf, TYPE_WORDS, wordsFor, type Words } from './old-words.js';
import type { BorrowedCheck } from '../validated-by.js';
import type { Arguments, Use } from '../validator-storage.js';

/** For what class-validator has no words. */
const INVALID: Words = ['isValid', 'is not valid'];

function fits(node: TypeNode, value: unknown): boolean {
  const encoder = new Encoder(DEFAULTS, 'verify');
  return encoder.run(() => encoder.here(node, value)) !== FAIL;
}

/** What a type or a rule reports. */
function findingOf(step: (decoder: Decoder) => unknown): Decoder['findings'][number] | undefined {
  const decoder = new Decoder(DEFAULTS);
  decoder.run(() => step(decoder));
  return decoder.findings[0];
}

function typeTestOf(given: TypeNode): readonly [Words, (value: unknown) => boolean] | undefined {
  const node = coreOf(given);
  const test = (value: unknown): boolean => !isUnreadable(value) && fits(given, value);
  if (node.builtIn === 'unknown' || (node.kind === 'unknown' && node.takesNull)) return undefined;
  if (node.converts) return [INVALID, test];
  if (node.builtIn === 'enum') {
    const params = findingOf((decoder) => node.decode({}, decoder))?.params as { allowed?: unknown[] };
    return [enumWords(params.allowed ?? []), test];
  }
  if (node.builtIn === 'int') return [TYPE_WORDS.integer, test];
  if (node.builtIn === 'boolean' || node.builtIn === 'objectId') return [TYPE_WORDS[node.builtIn], test];
  if (node.kind === 'string' || node.kind === 'number' || node.kind === 'date')
    return [TYPE_WORDS[node.kind], test];
  return [node.kind === 'dictionary' ? TYPE_WORDS.object : INVALID, test];
}

/** A value of the kind that makes a rule of that kind report its limit. */
const PROBES: Readonly<Record<string, unknown>> = { string: '', number: 0, date: new Date(0), list: [0, 0] };

type Test = (value: unknown, args: Arguments) => unknown;

function useOf(propertyName: string, words: Words, validate: Test, more: Partial<Use> = {}): Use {
  const [name] = words;
  const target = class {};
  const instance = { validate, defaultMessage: () => templateOf(words, more.each) };
  const validator = { name, async: false, target, instance };
  const type = name === 'isDefined' ? name : 'customValidation';
  return { type, name, propertyName, constraintCls: target, validator, ...more };
}

const textOf = (message: unknown): string | undefined => (typeof message === 'string' ? message : undefined);

function ruleUse(property: string, rule: Constraint | Check, { isList: holdsItems, node }: Shape): Use {
  const { each, when } = rule;
  if ('use' in rule) {
    const { use } = rule as BorrowedCheck;
    const validateIf: Use['validateIf'] = (object, value) =>
      Boolean(when?.(object)) && (use.validateIf?.(object, value) ?? true);
    return when ? { ...use, validateIf } : use;
  }
  const more = { each, message: textOf(rule.message) };
  const unless =
    (test: Test): Test =>
    (value, args) =>
      (when && !when(args.object)) || test(value, args);
  if (rule.stage !== 'constrain') {
    const run: Test = (value, { object }) => {
      const isTyped =
        (holdsItems && !each ? isList(value) : !node || fits(node, value)) && value !== undefined;
      const verdict = !isTyped || rule.run(value, undefined, object);
      return rule.stage === 'check'
        ? verdict === true
        : Promise.resolve(verdict).then((late) => late === true);
    };
    const use = useOf(property, ['check', 'is not valid'], unless(run), more);
    return { ...use, validator: use.validator && { ...use.validator, async: rule.stage === 'checkAsync' } };
  }
  const kind = holdsItems && !each ? 'list' : (node?.kind ?? 'unknown');
  const bound = node && kind !== 'list' ? (rule.on?.(node) ?? rule) : rule;
  const probe = PROBES[kind];
  bound.test(probe);
  const finding = findingOf((decoder) => {
    bound.report(probe, decoder);
  });
  const words = (finding && wordsFor(finding)) ?? INVALID;
  const isKind = (value: unknown): boolean =>
    probe === undefined ||
    (kind === 'list' ? isList(value) : kind === 'date' ? isDate(value) : typeof value === kind);
  const test: Test = (value) =>
    words[0] === 'isNotEmpty' ? (value ?? '') !== '' : isKind(value) && bound.test(value);
  return useOf(property, words, unless(test), more);
}

function presenceOf(propertyName: string, { optional, nullable, ruled }: FieldRecord): Use[] {
  const condition = (test: (object: unknown, value: unknown) => boolean, name?: string): Use[] => [
    { type: 'conditionalValidation', name, propertyName, constraints: [test] },
  ];
  if (ruled?.requiredIf.length) return condition((object) => ruled.requiredIf.some((test) => test(object)));
  if (optional) return condition((_, value) => isThere(value), 'isOptional');
  return nullable ? condition((_, value) => value !== null) : [];
}

/** Rules that take nothing but text, and so seldom had `@IsString` beside them. */
const FORMATS = /^is(?:Email|Url|Uuid|Ip|DateString|Iso8601|MongoId)$/;

/** class-validator's rules for the field, in the order in which it would have them. A field that input cannot set has none. */
export function usesOfField(property: string, record: FieldRecord, shape: Shape): Use[] {
  const { readOnly, ignore, writableBy, serverOnly, ruled, docs } = record;
  if (!record.declared || serverOnly || readOnly.length + ignore.length + writableBy.length > 0) return [];
  const presence = presenceOf(property, record);
  if (isAlone(record)) return presence;
  const { isList: each, node, nested, isChoice } = shape;
  const message = textOf(docs?.message);
  const rules = (ruled?.rules ?? []).filter((rule) => rule.stage !== 'normalise').toReversed();
  const uses = rules.map((rule) => ruleUse(property, rule, shape));
  const typeTest = node && typeTestOf(node);
  const demandsText = (use: Use, index: number): boolean =>
    !!use.each === each && FORMATS.test(use.name ?? '') && !use.validateIf && !rules[index]?.when;
  if (typeTest && !(typeTest[0] === TYPE_WORDS.string && uses.some(demandsText)))
    uses.push(useOf(property, ...typeTest, { each, message }));
  // The type has a fault, which is then thrown, or names a class that is not defined yet.
  if (!node && !nested)
    uses.push(useOf(property, INVALID, (value) => fits(nodeOfField(property, record), value)));
  if (each) uses.push(useOf(property, TYPE_WORDS.list, isList, { message }));
  if (nested) {
    // `@ValidateNested` refuses scalars, but passes an absent value and goes into lists of any depth.
    const isOne: Test = (value) =>
      isList(value)
        ? takesList(property, record, each)
        : each || record.optional !== undefined || isThere(value);
    uses.push(useOf(property, TYPE_WORDS.object, isOne, { each, message }));
  }
  if (nested ?? isChoice) {
    const words = `${each ? 'each value in ' : ''}nested property $property must be either object or array`;
    uses.push({ type: 'nestedValidation', propertyName: property, each, message: words });
  }
  if (uses.length + presence.length === 0)
    uses.push(useOf(property, TYPE_WORDS.defined, isThere, { message }));
  return [...uses, ...presence];
}

/** What the old packages are told of a field, apart from what it has borrowed. */
export function impliedLoan(propertyName: string, record: FieldRecord, isGetter: boolean): Loan {
  const shape = shapeOfField(propertyName, record);
  const mark = (more: Partial<Mark>): Mark => ({ target: undefined, propertyName, ...more });
  const convert = converterOf(record, shape, record.coerce === true);
  const transforms = [
    mark({ transformFn: ({ value }) => convert(value), options: { toClassOnly: true } }),
    ...record.outputs
      .filter(({ scope }) => scope?.includes('json') ?? true)
      .map(({ value }) =>
        mark({ transformFn: ({ obj }) => value.run(obj, undefined), options: { toPlainOnly: true } }),
      ),
  ];
  const [name, ...rest] = record.renames.find(({ scope }) => scope?.includes('json') ?? true)?.value ?? [];
  const options = {
    name: rest.length === 0 ? name : undefined,
    groups: record.views.length > 0 ? record.views : undefined,
  };
  const isNamed = isGetter || record.outputs.length > 0 || (options.name ?? options.groups) !== undefined;
  const isGone =
    record.serverOnly === true || record.ignore.some(({ scope }) => scope?.includes('json') ?? true);
  const [isUnwritten, isUnread] = [
    record.writeOnly.length + record.source.length > 0,
    record.writableBy.length > 0,
  ];
  const exclusion = isGone ? {} : { toPlainOnly: isUnwritten, toClassOnly: isUnread };
  return {
    uses: usesOfField(propertyName, record, shape),
    transforms,
    type:
      shape.nested &&
      mark({ typeFunction: shape.nested, reflectedType: reflectedType(propertyName, record) }),
    expose: isAlone(record) && !isNamed ? undefined : mark({ options, implied: isNamed || 'quietly' }),
    exclude: isGone || isUnwritten || isUnread ? mark({ options: exclusion }) : undefined,
  };
}
