import { Optional as NestOptional } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import {
  Alias,
  decorate,
  deserialize,
  Email,
  Enum,
  Field,
  Flatten,
  Format,
  Min,
  MinLength,
  Nullable,
  Optional,
  ReadOnly,
  Rename,
  Rest,
  serialize,
  t,
  tryDeserialize,
  WriteOnly,
} from 'strict-mapper';
import { faults, model } from '../../support/outcomes.js';

const faultsOf = (type: any) => faults(() => tryDeserialize(type, {}));

describe('a wrong model', () => {
  it('has all its faults listed at once, with class, property and fix, on every use', () => {
    class Inner {
      @Field() @Min(1) name!: string;
    }
    class Broken {
      @Field() tags!: string[];
      @Field() bio!: string | null;
      @Field() @Rename('x') a!: string;
      @Field() @Alias('x') b!: string;
      @Field() @Min(1) @Optional(0) size!: number;
      @Field() @NestOptional() note?: string;
      @Field() inner!: Inner;
    }
    const expected = [
      'Broken.note: has the Optional of @nestjs/common, which is for injection. Import Optional from strict-mapper.',
      'Broken.tags: is a list, and the compiler does not say of what. Write the item type, as in @Field([String]).',
      expect.stringMatching(
        /^Broken.bio: has a type that the compiler gives only as Object.*@Field\(String\) @Nullable\(\)/,
      ),
      'Broken.b: shares the key x with a. Rename one of them.',
      'Inner.name: @Min does not apply to String. For a length, use @MinLength.',
      'Broken.size: its default does not fit: it must be at least 1. Change the default or the rule.',
    ];
    expect(faultsOf(Broken)).toEqual(expected);
    expect(faults(() => serialize(new Broken()))).toEqual(expected);
  });

  const Inner = model({ a: [Field(String)] });
  it.each<[string, any[], string]>([
    ['no type metadata', [Field()], 'emitDecoratorMetadata'],
    ['a type lost to a circular import', [Field(undefined as any)], 'Write it as () => Type'],
    ['a list of two types', [Field([String, Number] as any)], 'use t.tuple or t.union'],
    ['an enum as a type', [Field({ A: 'a' } as any)], 'use @Enum or t.enum'],
    ['Object as a type', [Field(Object)], 'Write t.json'],
    ['a class with no fields', [Field(URL)], 'URL has no fields'],
    ['a rule meant for items', [Field([String]), Email()], 'add { each: true }'],
    ['each on a scalar', [Field(String), MinLength(1, { each: true })], 'Remove "each"'],
    ['an enum on a list', [Field([String]), Enum(['a'])], '{ each: true }'],
    ['an empty enum', [Enum([])], 'at least one value'],
    ['a limit of the wrong type', [Field(Date), Min(1)], 'needs a Date'],
    ['an unknown format', [Field(String), Format('phone' as any)], 'use @Pattern or @Check'],
    ['a fallback that does not fit', [Field(t.fallback(t.int, 1.5))], 'its fallback does not fit'],
    ['a plain object as the default of a model', [Field(Inner), Optional({ a: '' })], '() => new Model()'],
    ['null as the default of a field that is not nullable', [Field(String), Optional(null)], 'got null'],
    ['two renames', [Field(String), Rename('a'), Rename('b')], 'make one an @Alias'],
    ['read-only with write-only', [Field(String), ReadOnly(), WriteOnly()], 'Use @Ignore'],
    ['a flattened string', [Field(String), Flatten()], 'Remove @Flatten'],
    ['a nullable flattened model', [Field(Inner), Flatten(), Nullable()], 'Use @Optional'],
    ['a flattened model with a rest', [Field(model({ r: [Rest()] })), Flatten()], 'cannot be flattened'],
    ['a tag beside a string', [Field(t.tagged({ a: String }, { tag: 'type' }))], 'Add a "content" key'],
    [
      'a tag that its field cannot hold',
      [Field(t.tagged({ x: model({ type: [Field(t.literal('y'))] }) }, { tag: 'type' }))],
      'cannot hold its tag "x"',
    ],
    ['two rests in a tuple', [Field(t.tuple(t.rest(String), t.rest(Number)))], 'only one t.rest'],
    ['a model as the key of a map', [Field(t.map(Inner, String))], 'must be text outside'],
    ['a patch of a string', [Field(t.patch(String))], 't.patch needs a model'],
  ])('names the fix for %s', (_, decorators, fix) => {
    expect(faultsOf(model({ p: decorators }))).toEqual([expect.stringContaining(fix)]);
  });

  it('is caught when it never ends', () => {
    const Loop: any = model({ self: [Field(() => Loop), Flatten({ prefix: 'x' })] });
    const Growing: any = model({ next: [Field(() => t.generic(Growing, [t.param(0)])), Optional()] });
    expect(faultsOf(Loop)).toEqual([expect.stringContaining('flattened into itself')]);
    expect(faultsOf(t.generic(Growing, String))).toEqual([expect.stringContaining('ever larger')]);
  });

  it("is caught when it comes from Nest's PartialType, with or without fields of its own", () => {
    class Update extends PartialType(Inner) {}
    class Extended extends PartialType(Inner) {
      @Field() more!: string;
    }
    for (const type of [Update, Extended])
      expect(faultsOf(type)).toEqual([expect.stringContaining('Use partialOf')]);
  });

  it('is caught when a field is static, or the constructor needs arguments', () => {
    class WithStatic {
      @Field() static count: number;
    }
    class Needy {
      constructor(options: { a: string }) {
        Object.assign(this, { a: options.a });
      }
    }
    expect(faultsOf(WithStatic)[0]).toMatch('non-static');
    expect(faults(() => deserialize(decorate(Needy, { a: [Field(String)] }), { a: '' }))[0]).toMatch(
      '@Creator',
    );
  });
});
