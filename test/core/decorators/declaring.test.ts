import * as m from 'strict-mapper';
import { deserialize, serialize, tryDeserialize } from 'strict-mapper';
import { model, places } from '../../support/outcomes.js';

class Part {
  @m.Field() name!: string;
}

const ON_CLASSES = ['Creator', 'Describe', 'IgnoreUnknown', 'Naming', 'StrictUnknown', 'Subtypes'];
const yes = () => true;

/** Each property decorator but `@Ignore` and those that collect keys, with a type that the compiler could emit for its property. */
const ALONE: Record<string, [decorator: unknown, emitted: unknown]> = {
  Alias: [m.Alias('other'), String],
  Check: [m.Check(yes), String],
  CheckAsync: [m.CheckAsync(yes), String],
  Coerce: [m.Coerce(), Number],
  Combine: [m.Combine({ value: String }, ({ value }) => value), String],
  CreatedAt: [m.CreatedAt(), Date],
  Email: [m.Email(), String],
  Enum: [m.Enum(['a']), String],
  Field: [m.Field(), String],
  Flatten: [m.Flatten(), Part],
  Format: [m.Format('date'), String],
  Formerly: [m.Formerly(Number, String), String],
  Index: [m.Index(), String],
  Lowercase: [m.Lowercase(), String],
  Max: [m.Max(1), Number],
  MaxLength: [m.MaxLength(1), String],
  Min: [m.Min(1), Number],
  MinLength: [m.MinLength(1), String],
  MultipleOf: [m.MultipleOf(1), Number],
  Normalize: [m.Normalize(String), String],
  Nullable: [m.Nullable(), String],
  OmitIf: [m.OmitIf(yes), String],
  Optional: [m.Optional(), String],
  Output: [m.Output(String), String],
  Pattern: [m.Pattern(/a/), String],
  ReadOnly: [m.ReadOnly(), String],
  Rename: [m.Rename('other'), String],
  RequiredIf: [m.RequiredIf(yes), String],
  ServerOnly: [m.ServerOnly(), String],
  Trim: [m.Trim(), String],
  Unique: [m.Unique(), Array],
  UpdatedAt: [m.UpdatedAt(), Date],
  Url: [m.Url(), String],
  Uuid: [m.Uuid(), String],
  Views: [m.Views('admin'), String],
  WritableBy: [m.WritableBy('admin'), String],
  WriteOnly: [m.WriteOnly(), String],
};

/** The input schema of a model in the API and in storage, or its faults. */
function described(emitted: unknown, ...decorators: any[]) {
  const type = model({ value: [...decorators, Reflect.metadata('design:type', emitted)] });
  return [false, true].map((storage) => {
    try {
      return m.jsonSchema(type, { storage });
    } catch (error) {
      return (error as m.DefinitionError).faults;
    }
  });
}

describe('a property decorator with no @Field', () => {
  it('is tried here, whichever it is', () => {
    const exported = Object.entries(m)
      .filter(([name, value]) => /^[A-Z]/.test(name) && typeof value === 'function')
      .filter(([, value]) => !/^class\b/.test(Function.prototype.toString.call(value)))
      .map(([name]) => name);
    expect([...Object.keys(ALONE), ...ON_CLASSES, 'Ignore', 'Rest', 'Source'].sort()).toEqual(
      exported.sort(),
    );
  });

  it.each(Object.entries(ALONE))('declares the field, as @%s', (_, [decorator, emitted]) => {
    const alone = described(emitted, decorator);
    expect(alone).not.toEqual(described(emitted));
    expect(alone).toEqual(described(emitted, m.Field(), decorator));
  });

  it.each(['Rest', 'Source'] as const)('collects keys, as @%s', (name) => {
    expect(deserialize(model({ value: [m[name]()] }), { other: 1 }).value).toEqual({ other: 1 });
  });

  it('makes the field required, and of the type that the compiler emitted', () => {
    class Contact {
      @m.Email() email!: string;
    }
    expect(places(tryDeserialize(Contact, {}))).toEqual(['missing email']);
    expect(places(tryDeserialize(Contact, { email: 7 }))).toEqual(['invalid_type email']);
    expect(serialize(deserialize(Contact, { email: 'a@b.c' }))).toEqual({ email: 'a@b.c' });
  });

  it('declares none as @Ignore, even in the representations that it does not name', () => {
    expect(described(String, m.Ignore({ in: 'json' }))).toEqual(described(String));
  });
});

it.each(
  'Coerce CreatedAt Email Field Flatten Ignore Index Lowercase Nullable Optional ReadOnly Rest ServerOnly Source Trim Unique UpdatedAt Url Uuid WriteOnly'.split(
    ' ',
  ),
)('@%s needs no parentheses', (name) => {
  const [decorator, emitted] = [(m as any)[name], ALONE[name]?.[1] ?? Object];
  expect(described(emitted, decorator)).toEqual(described(emitted, decorator()));
});
