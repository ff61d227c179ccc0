import { Schema } from 'mongoose';
import { Field, serialize, WriteOnly } from 'strict-mapper';
import { hiddenBy } from 'strict-mapper/mongoose';
import { json, modelOf, Card, card, cardPaths } from './set-up.js';

class Account {
  @Field() @WriteOnly() password!: string;
}

it.each([
  ['has', Account],
  ['lacks', undefined],
])("hides a discriminator's keys without its tag, where the base %s the plugin", async (_, type) => {
  const base = modelOf(type, { password: String });
  await base.discriminator('Card', new Schema(cardPaths).plugin(hiddenBy(Card))).create(card);
  const query = () => base.find().select('-_id -__t');
  for (const found of [await query(), await query().lean(), [await query().cursor().next()]]) {
    expect(json(found)).toEqual([{ label: 'a' }]);
    expect(json(serialize(found, { view: 'admin' }))).toEqual([{ label: 'a', risk: 1 }]);
  }
});

it("does not hold a document of the base itself to a discriminator's class", async () => {
  const base = modelOf(Account, { pin: String });
  base.discriminator('Card', new Schema(cardPaths).plugin(hiddenBy(Card)));
  await base.create({ pin: 'public' });
  expect(json(await base.findOne().select('-_id'))).toEqual({ pin: 'public' });
});
