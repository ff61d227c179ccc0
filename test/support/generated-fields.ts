import fc from 'fast-check';
import * as m from 'strict-mapper';
import { t } from 'strict-mapper';

/** A type, with a source of outside values that it accepts. */
export interface Generated {
  readonly type: any;
  readonly input: fc.Arbitrary<unknown>;
  readonly label: string;
  /**
   * What the API must write for a value, worked out from what storage writes for it, where no hook runs.
   * Without this function, the two are the same.
   */
  readonly sent?: (stored: any, value: any) => unknown;
}

/** The type of a field, with the decorators that go with it. */
export interface FieldType extends Generated {
  readonly rules?: readonly unknown[];
  /** Outside values that the field refuses. Undefined stands for an absent key. */
  readonly wrong?: readonly unknown[];
  /** The field refuses its wrong values only where its model's `flag` is true. */
  readonly isConditional?: boolean;
}

/** The answers that each generated callback has given so far. */
export const answers = new Map<string, Set<boolean>>();

/** Records a callback's answer, so that a test can tell when the generators reach only one of the two. */
export function noted(callback: string, answer: boolean): boolean {
  answers.set(callback, (answers.get(callback) ?? new Set<boolean>()).add(answer));
  return answer;
}

const ruled = (
  label: string,
  type: unknown,
  input: fc.Arbitrary<unknown>,
  rules: unknown[],
  wrong: unknown[],
): FieldType => ({ label, type, input, rules, wrong });

/** Rules that a schema describes. */
export const RULED = [
  ruled('1…5', t.int, fc.integer({ min: 1, max: 5 }), [m.Min(1), m.Max(5)], [0, 6]),
  ruled(
    '2…4 long',
    String,
    fc.string({ unit: 'binary', minLength: 2, maxLength: 4 }),
    [m.MinLength(2), m.MaxLength(4)],
    ['😀', 'abcde'],
  ),
  ruled('pattern', String, fc.stringMatching(/^[a-c]+$/), [m.Pattern(/^[a-c]+$/)], ['', 'abd']),
  ruled(
    'unique',
    [t.int],
    fc.uniqueArray(fc.nat(9), { maxLength: 3 }),
    [m.Unique(), m.MaxLength(3), m.Min(0, { each: true })],
    [[1, 1], [1, 2, 3, 4], [-1]],
  ),
  ruled('default', [String], fc.array(fc.string(), { maxLength: 2 }), [m.Optional(['x'])], []),
];

const ifFlagged = (callback: string) => (self: any) => noted(callback, self.flag);
const conditional = (field: FieldType): FieldType => ({ ...field, isConditional: true });
const even = fc.nat(9).map((half) => half * 2);

function halved(whole: number): number {
  if (noted('codec', whole % 2 === 0)) return whole / 2;
  throw new Error('is odd');
}

/** Rules that a schema leaves out. */
export const UNDESCRIBED = [
  conditional(ruled('when', t.int, fc.nat(5), [m.Max(5, { when: ifFlagged('when') })], [6])),
  conditional(
    ruled(
      'when each',
      [t.int],
      fc.array(fc.nat(5), { maxLength: 2 }),
      [m.Max(() => 5, { each: true, when: ifFlagged('when each') })],
      [[0, 6]],
    ),
  ),
  conditional(ruled('requiredIf', String, fc.string(), [m.RequiredIf(ifFlagged('requiredIf'))], [undefined])),
  ruled(
    'by',
    [t.int],
    fc.uniqueArray(fc.nat(8), { selector: (item) => item % 3, maxLength: 3 }),
    [m.Unique({ by: (item) => item % 3 })],
    [[1, 4]],
  ),
  ruled('check', t.int, even, [m.Check((value: number) => noted('check', value % 2 === 0))], [1]),
  ruled('halved', t.codec(t.int, { decode: halved, encode: (half) => half * 2 }), even, [], [1]),
];

/** A small number that differs among the values of most types, and reads nothing inside a model. */
function sizeOf(value: any): number {
  if (typeof value === 'string' || Array.isArray(value)) return value.length;
  return typeof value === 'object' ? Number(value !== null) : Math.trunc(Math.abs(Number(value)) % 10);
}

const isEven = (value: unknown) => sizeOf(value) % 2 === 0;
const masked = (value: unknown) => (value === undefined ? undefined : `#${sizeOf(value)}`);
const omitIfEven = m.OmitIf((value) => noted('omit', value === undefined || isEven(value)));
const mask = (property: string) => m.Output((self) => masked(self[property]), { type: String });

/** Decorators for a field's output, and what they must do to it. */
export interface Hook {
  readonly decorators: (property: string, type: any) => unknown[];
  readonly readsFlag?: boolean;
  readonly omits?: (value: unknown, self: any) => boolean;
  readonly gives?: (value: unknown) => unknown;
}

export const HOOKS: Record<string, Hook> = {
  none: { decorators: () => [] },
  output: { decorators: (property) => [m.Output((self) => self[property])] },
  mask: { decorators: (property) => [mask(property)], gives: masked },
  omit: { decorators: () => [omitIfEven], omits: isEven },
  omitByFlag: {
    decorators: () => [m.OmitIf((_, self) => noted('omitByFlag', self.flag))],
    readsFlag: true,
    omits: (_, self) => self.flag,
  },
  omitOrMask: { decorators: (property) => [omitIfEven, mask(property)], omits: isEven, gives: masked },
  message: { decorators: (_, type) => [m.Field(type, { message: 'is off' })] },
};

const isSmall = (value: unknown) => value === null || (typeof value !== 'object' && sizeOf(value) < 2);

/** An `@OmitIf` for a whole class. It never holds for a model, so a flattened field stays. */
export const CLASS_HOOK = {
  decorator: m.OmitIf((value) => noted('omit on a class', value === undefined || isSmall(value))),
  omits: isSmall,
};

/** Who may read and who may write a field. The properties of the locked ones are named after them. */
export const ROLES: Record<string, () => unknown[]> = {
  open: () => [],
  readOnly: () => [m.ReadOnly()],
  writeOnly: () => [m.WriteOnly()],
  views: () => [m.Views('admin')],
  serverOnly: () => [m.ServerOnly()],
  byAdmin: () => [m.WritableBy('admin', 'root')],
  byAdminUnseen: () => [m.WritableBy('admin'), m.Views('admin')],
  byRootHidden: () => [m.WritableBy('root'), m.WriteOnly()],
};

/** Whether a generated property is one that no input in this view may change. */
export function isLockedFor(property: string, view: string | undefined): boolean {
  return /^(serverOnly|byRoot)/.test(property) || (property.startsWith('byAdmin') && view !== 'admin');
}
