import * as m from 'strict-mapper';
import { Field, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { Walk } from '../../../src/core/walk/walk.js';
import { model } from '../../support/outcomes.js';

/** How many times the action has the plain stages walk an object or a list. Each of those asks how deep it is. */
async function walked(action: () => unknown) {
  const original = Object.getOwnPropertyDescriptor(Walk.prototype, 'descend')!;
  let count = 0;
  Reflect.set(Walk.prototype, 'descend', function (this: Walk, ...args: unknown[]) {
    count++;
    return original.value.apply(this, args);
  });
  try {
    await action();
  } finally {
    Object.defineProperty(Walk.prototype, 'descend', original);
  }
  return count;
}

const Point = model({ x: [Field(Number)] });
const Label = model({ text: [Field(String)] });
const split = (sum: number) => ({ b: sum, c: 0 });

/** The decorators of a field `a`, and an input for them. */
const FEATURES: [string, any[], object][] = [
  ['an alias', [Field(Number), m.Alias('old')], { old: 1 }],
  ['a path', [Field(Number), m.Rename(['outer', 'inner'])], { outer: { inner: 1 } }],
  ['a default', [Field([Number]), m.Optional([1])], {}],
  ['@Flatten', [Field(Point), m.Flatten()], { x: 1 }],
  [
    '@Combine',
    [Field(Number), m.Combine({ b: Number, c: Number }, ({ b, c }) => b + c, { split })],
    { b: 1, c: 2 },
  ],
  ['a union of models', [Field(t.union(Label, Point))], { a: { text: 'a' } }],
  [
    'a tagged type',
    [Field(t.tagged({ point: Point }, { tag: 'is', content: 'of' }))],
    { a: { is: 'point', of: { x: 1 } } },
  ],
  ['a tuple', [Field(t.tuple(Number, Point))], { a: [1, { x: 1 }] }],
  ['a set', [Field(t.set(String))], { a: ['b', 'c'] }],
  ['a map', [Field(t.map(String, Point))], { a: { b: { x: 1 } } }],
  ['a condition', [Field(Number), m.RequiredIf(() => true)], { a: 1 }],
  ['hooks', [Field(Number), m.Output(() => 2), m.OmitIf(() => false)], { a: 1 }],
  ['an async check', [Field(Point), m.CheckAsync(() => Promise.resolve(true))], { a: { x: 1 } }],
];

describe.each([true, false])('with compile: %s, the plain stages are spared or not', (compile) => {
  const mapper = m.createMapper({ compile });
  const mongo = mongoMapper({ compile });
  const expectEach = async (actions: Record<string, () => unknown>) => {
    for (const [name, action] of Object.entries(actions))
      expect([name, (await walked(action)) === 0]).toEqual([name, compile]);
  };

  it.each(FEATURES)('for a model with %s', async (_, decorators, input) => {
    const Model = model({ a: decorators });
    const instance = await mapper.deserializeAsync(Model, input);
    await expectEach({
      deserialize: () => mapper.deserializeAsync(Model, input),
      parse: () => mapper.parseAsync(Model, JSON.stringify(input)),
      serialize: () => mapper.serialize(instance),
      stringify: () => mapper.stringify([instance]),
      envelope: () => mapper.stringify({ data: [instance], total: 1 }),
    });
  });

  it.each([
    ['@Rest', m.Rest(Number)],
    ['@Source', m.Source()],
  ])('for reading a model with %s', async (_, decorator) => {
    const Model = model({ x: [Field(Number)], others: [decorator] });
    await expectEach({
      deserialize: () => mapper.deserialize(Model, { x: 1, y: 2 }),
      parse: () => mapper.parse(Model, '{"x":1,"y":2}'),
    });
  });

  it('for a subclass that hides only fields of its own, written as its base', async () => {
    class Entity extends Point {
      @Field() @m.WriteOnly() key: string = 'secret';
    }
    const entity = Object.assign(new Entity(), { x: 1 });
    expect(mapper.stringify(entity, { as: Point })).toBe('{"x":1}');
    await expectEach({ stringify: () => mapper.stringify(entity, { as: Point }) });
  });

  it('for a query and a document', async () => {
    const Row = model({ id: [Field(t.objectId), m.Rename('_id', { in: 'mongo' })], at: [Field([Date])] });
    const row = mapper.deserialize(Row, { id: 'a'.repeat(24), at: ['2026-01-01T00:00:00Z'] });
    const document = mongo.serialize(row);
    await expectEach({
      query: () => mapper.deserialize(Point, { x: '1' }, { from: 'form' }),
      store: () => mongo.serialize(row),
      load: () => mongo.deserialize(Row, document),
    });
  });
});
