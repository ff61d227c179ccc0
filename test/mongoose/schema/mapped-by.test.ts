import { Prop, Schema as NestSchema, SchemaFactory } from '@nestjs/mongoose';
import mongoose from 'mongoose';
import { Field, Optional, ReadOnly, Rename, serialize, t, WriteOnly } from 'strict-mapper';
import { mappedBy } from 'strict-mapper/mongoose';
import { storedIn, useMongoose } from '../../support/mongoose.js';
import { faults } from '../../support/outcomes.js';

const { modelOf } = useMongoose();
const { Schema } = mongoose;

class Line {
  @Field() @Rename('code', { in: 'mongo' }) sku!: string;
}
class Order {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) @ReadOnly() id!: string;
  @Field() @Rename('mail', { in: 'mongo' }) email!: string;
  @Field() @WriteOnly() token!: string;
  @Field([Line]) lines!: Line[];
  @Field() @Rename('top', { in: 'mongo' }) @Optional() first?: Line;
  @Field(t.map(String, Number)) @Optional() counts?: Map<string, number>;
}
const definition = () => ({
  mail: { type: String, lowercase: true },
  token: { type: String, select: false },
  lines: [{ code: String }],
  top: { code: String },
  counts: { type: Map, of: Number },
  internal: { type: String, default: 'not for clients' },
});
const order = {
  email: 'ADA@example.com',
  token: 'hush',
  lines: [{ sku: 'a' }],
  first: { sku: 'b' },
  counts: new Map([['x', 1]]),
};

describe('mappedBy', () => {
  it('gives a hand-written schema property names, and keeps its own setters, defaults and ids', async () => {
    const orders = modelOf(Order, new Schema(definition()).plugin(mappedBy(Order)));
    const { id } = await orders.create(order);
    expect(await storedIn(orders)).toMatchObject({
      mail: 'ada@example.com',
      lines: [{ code: 'a', _id: expect.anything() }],
      top: { code: 'b' },
      counts: { x: 1 },
      internal: 'not for clients',
    });
    const found = await orders
      .findOne({ email: 'Ada@example.com', 'lines.sku': 'a', internal: { $exists: true } })
      .select('+token');
    expect([found.token, found.lines[0].sku, found.first.sku]).toEqual(['hush', 'a', 'b']);
    found.counts.set('y', 2);
    found.lines.push({ sku: 'c' });
    await found.save();
    const written = {
      id,
      email: 'ada@example.com',
      lines: [{ sku: 'a' }, { sku: 'c' }],
      first: { sku: 'b' },
      counts: { x: 1, y: 2 },
    };
    expect([JSON.parse(JSON.stringify(found)), serialize(await orders.findOne().lean())]).toEqual([
      written,
      written,
    ]);
    await expect(orders.deleteMany({ emial: 'x' })).rejects.toThrow('did you mean "email"?');
  });

  it('keeps the paths that only the schema has, from an instance too, and refuses an unknown key', async () => {
    const orders = modelOf(Order, new Schema(definition()).plugin(mappedBy(Order)));
    await orders.create(Object.assign(new Order(), order, { internal: 'mine' }));
    await orders.replaceOne({}, await orders.findOne().select('+token').lean());
    expect(await storedIn(orders)).toMatchObject({ internal: 'mine', token: 'hush' });
    await expect(orders.create({ ...order, emial: 'x' })).rejects.toThrow('emial');
  });

  it('names each path that disagrees, at any depth', () => {
    const { token, ...others } = definition();
    const schema = new Schema(
      { ...others, mail: Number, lines: [{ sku: String }] },
      { toJSON: { transform: () => ({}) } },
    );
    expect(faults(() => schema.plugin(mappedBy(Order)))).toEqual([
      'Order.email: is stored as String, but the schema has Number. Make the two agree.',
      expect.stringMatching(/^Order.token: .* has no such path/),
      'Line.sku: is stored as code, but the schema has sku. Give both one name.',
      expect.stringMatching('toJSON of its own'),
    ]);
  });

  it('names a @Prop that Mongoose stores under another name than the model does', () => {
    @NestSchema()
    class Account {
      @Prop() @Field() @Rename('is_active') isActive!: boolean;
    }
    expect(faults(() => SchemaFactory.createForClass(Account).plugin(mappedBy(Account)))).toEqual([
      'Account.isActive: is stored as is_active, but the schema has isActive. Give both one name.',
    ]);
  });
});
