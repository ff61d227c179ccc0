import {
  applyPatch,
  applyPatchAsync,
  Check,
  CheckAsync,
  Creator,
  deserialize,
  Field,
  Ignore,
  MaxLength,
  Min,
  Nullable,
  Optional,
  parse,
  ReadOnly,
  Rename,
  serialize,
  t,
  Trim,
  tryDeserialize,
  WriteOnly,
} from 'strict-mapper';
import { faults, model, places, thrown } from '../../support/outcomes.js';

class Size {
  @Field() @Min(1) w!: number;
  @Field() h!: number;
}
@Check((box: Box) => box.size.w <= 10 * box.size.h || { message: 'is too wide', path: ['size', 'w'] })
class Box {
  @Field() @ReadOnly() id!: number;
  @Field() @WriteOnly() code!: string;
  @Field() @Rename('dimensions') size!: Size;
  @Field() @Optional() lid?: Size;
  @Field(String) @Nullable() note!: string | null;
  @Field() @Optional('brown') colour!: string;
  @Field([Date]) @Optional([]) opened!: Date[];
  @Field(t.record(Size)) @Optional() @MaxLength(2) parts?: Record<string, Size>;
  @Ignore() cache?: number[];
}
const Changes = t.patch(Box);
const box = () =>
  Object.assign(
    deserialize(Box, {
      code: 'c',
      dimensions: { w: 2, h: 5 },
      note: 'n',
      colour: 'red',
      parts: { a: { w: 1, h: 1 } },
    }),
    { id: 7, cache: [1] },
  );

describe('t.patch', () => {
  it('gives a plain object of only the changes, deep, with instance values', () => {
    const text = '{"dimensions":{"w":3},"opened":["2026-01-01T00:00:00.000Z"],"lid":null,"note":null}';
    expect(parse(Changes, text)).toStrictEqual({
      size: { w: 3 },
      lid: null,
      note: null,
      opened: [new Date('2026-01-01')],
    });
    expect(serialize(parse(Changes, text), { as: Changes })).toEqual(JSON.parse(text));
    expect(deserialize(Changes, {})).toStrictEqual({});
  });

  it('checks what is sent, and refuses null for a required field', () => {
    expect(
      places(
        tryDeserialize(Changes, { code: null, dimensions: { w: 0 }, id: 1, x: 1 }, { unknown: 'reject' }),
      ),
    ).toEqual(['invalid_type code', 'too_small dimensions.w', 'read_only id', 'unknown_key x']);
  });
});

describe('applyPatch', () => {
  it('keeps every untouched property, hidden ones too, and shares nothing', () => {
    const before = box();
    const after = applyPatch(before, { size: { w: 3 } });
    expect(after).toEqual({ ...box(), size: { w: 3, h: 5 } });
    expect([after instanceof Box, after.size instanceof Size, after.parts!.a instanceof Size]).toEqual([
      true,
      true,
      true,
    ]);
    expect(before).toEqual(box());
    expect([after.cache === before.cache, after.parts!.a === before.parts!.a]).toEqual([false, false]);
  });

  it('sets null, removes, goes back to a default, and merges dictionaries', () => {
    const after = applyPatch(
      box(),
      deserialize(Changes, { note: null, colour: null, parts: { a: null, b: { w: 4, h: 4 } } }),
    );
    expect(after).toMatchObject({ note: null, colour: 'brown' });
    expect(after.parts).toEqual({ b: { w: 4, h: 4 } });
    expect('parts' in applyPatch(box(), { parts: null })).toBe(false);
  });

  it('checks the result', () => {
    const size = { w: 1, h: 1 };
    expect(thrown(() => applyPatch(box(), { lid: { w: 1 } }))).toEqual(['missing lid.h']);
    expect(thrown(() => applyPatch(box(), { size: { w: 99 } }))).toEqual(['custom dimensions.w']);
    expect(thrown(() => applyPatch(box(), { parts: { b: size, c: size } }))).toEqual(['too_big parts']);
    expect(thrown(() => applyPatch(box(), { id: 1, cache: [], code: null, size: { w: 0 } } as any))).toEqual([
      'read_only id',
      'unknown_key cache',
      'invalid_type code',
      'too_small dimensions.w',
    ]);
  });

  it('goes through the creator of an immutable class', () => {
    const Point: any = model({ x: [Field(Number)], y: [Field(Number)] }, [
      Creator((fields) => Object.freeze(Object.assign(new Point(), fields))),
    ]);
    const moved = applyPatch(deserialize(Point, { x: 1, y: 2 }) as object, { x: 5 });
    expect([moved, Object.isFrozen(moved)]).toEqual([{ x: 5, y: 2 }, true]);
  });

  it('does not skip async checks', async () => {
    const Slot = model({ at: [Field(Number)] }, [
      CheckAsync(async (slot: any) => slot.at !== 9 || 'is taken'),
    ]);
    const slot = Object.assign(new Slot(), { at: 1 });
    expect(faults(() => applyPatch(slot, {}))[0]).toMatch('applyPatchAsync');
    await expect(applyPatchAsync(slot, { at: 2 })).resolves.toEqual({ at: 2 });
    await expect(applyPatchAsync(slot, { at: 9 })).rejects.toThrow('is taken');
  });
});

describe('a patch', () => {
  const Pair = model({ a: [Field(Number), Optional()], b: [Field(Number), Optional()] });

  it.each<[string, any, unknown, unknown]>([
    ['a list', [Pair], [{ a: 1 }], [{ b: 2 }]],
    ['a union', t.union(Pair, String), { a: 1 }, { b: 2 }],
    ['a tagged type', t.tagged({ x: Pair }, { tag: 'is' }), { is: 'x', a: 1 }, { is: 'x', b: 2 }],
    ['t.json', t.json, { a: 1 }, { b: 2 }],
  ])('replaces %s whole', (_, type, before, after) => {
    const Holder = model({ held: [Field(type)] });
    const patched = applyPatch(
      deserialize(Holder, { held: before }),
      deserialize(t.patch(Holder), { held: after }),
    );
    expect(serialize(patched)).toEqual({ held: after });
  });

  it('is normalised when t.patch reads it, and not when it is applied', () => {
    const Tag = model({ name: [Field(String), Trim()] });
    expect(deserialize(t.patch(Tag), { name: ' b ' })).toEqual({ name: 'b' });
    expect(applyPatch(deserialize(Tag, { name: 'a' }), { name: ' b ' }).name).toBe(' b ');
  });

  it('that is an instance brings a default that the client never sent', () => {
    const Paint = model({ colour: [Field(String), Optional('brown')] });
    expect(applyPatch(deserialize(Paint, { colour: 'red' }), deserialize(Paint, {})).colour).toBe('brown');
  });

  it('starts a private field that no getter shows again from its initializer', () => {
    class Counter {
      #calls = 0;
      @Field() name!: string;
      count() {
        return ++this.#calls;
      }
    }
    const counter = deserialize(Counter, { name: 'a' });
    expect([counter.count(), applyPatch(counter, { name: 'b' }).count()]).toEqual([1, 1]);
  });
});
