import {
  createMapper,
  Field,
  Flatten,
  Min,
  Optional,
  Output,
  partialOf,
  RequiredIf,
  t,
  tryDeserialize,
} from 'strict-mapper';
import { places } from '../../support/outcomes.js';

class Size {
  @Field() width!: number;
}

class Box {
  @Field() name!: string;
  @Optional() @Min(1) count?: number;
  @Optional('red') colour?: string;
  @Field([String]) @Optional() tags?: string[];
  @Field(Size) @Optional() size?: Size;
}

const mapper = createMapper({ nulls: 'optional' });
const EMPTY = { name: 'a', count: null, colour: null, tags: null, size: null };

describe("nulls: 'optional'", () => {
  it('reads and writes null in optional fields, past their rules and defaults', () => {
    const box = mapper.deserialize(Box, EMPTY);
    expect(box).toEqual(EMPTY);
    expect(mapper.parse(Box, JSON.stringify(EMPTY))).toEqual(EMPTY);
    expect(mapper.serialize(box)).toEqual(EMPTY);
    expect(mapper.stringify(box)).toBe(JSON.stringify(EMPTY));
  });

  it('refuses all else that it did', () => {
    expect(places(mapper.tryDeserialize(Box, { name: null, count: 0, tags: [null] }))).toEqual([
      'invalid_type name',
      'too_small count',
      'invalid_type tags[0]',
    ]);
  });

  it('leaves other mappers strict, and holds for one call', () => {
    expect(places(tryDeserialize(Box, { name: 'a', count: null }))).toEqual(['invalid_type count']);
    expect(tryDeserialize(Box, EMPTY, { nulls: 'optional' }).ok).toBe(true);
    expect(mapper.tryDeserialize(Box, EMPTY, { nulls: 'strict' }).ok).toBe(false);
  });

  it('holds for every field of a partial class', () => {
    expect(mapper.deserialize(partialOf(Box), { name: null })).toEqual({ name: null });
  });

  it('sets null by a patch', () => {
    const box = mapper.deserialize(Box, { name: 'a', count: 2, size: { width: 1 } });
    const patch = mapper.deserialize(t.patch(Box), { count: null, size: null });
    expect(mapper.applyPatch(box, patch)).toEqual({ name: 'a', colour: 'red', count: null, size: null });
    expect(places(mapper.tryDeserialize(t.patch(Box), { name: null }))).toEqual(['invalid_type name']);
  });

  it('reads a form as ever', () => {
    const form = { name: 'a', count: '', tags: 'x' };
    expect(mapper.deserialize(Box, form, { from: 'form' })).toEqual({
      name: 'a',
      colour: 'red',
      tags: ['x'],
    });
  });

  it('does not let null meet a condition', () => {
    class Buyer {
      @Field() isCompany!: boolean;
      @RequiredIf((self: Buyer) => self.isCompany) vat?: string;
    }
    expect(mapper.deserialize(Buyer, { isCompany: false, vat: null }).vat).toBeNull();
    expect(places(mapper.tryDeserialize(Buyer, { isCompany: true, vat: null }))).toEqual(['missing vat']);
  });

  it('writes the null of an output, and leaves a flattened field as it is', () => {
    class Label {
      @Optional() @Output((self: Label) => self.text?.toUpperCase() ?? null) text?: string;
      @Field(Size) @Optional() @Flatten() size?: Size;
    }
    expect(mapper.serialize(mapper.deserialize(Label, { text: null }))).toEqual({ text: null });
    expect(places(mapper.tryDeserialize(Label, { width: null }))).toEqual(['invalid_type width']);
  });

  it('allows the null in JSON Schema', () => {
    expect(mapper.jsonSchema(Box).properties).toMatchObject({
      name: { type: 'string' },
      count: { type: ['number', 'null'], minimum: 1 },
    });
  });
});
