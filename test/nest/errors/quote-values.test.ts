import { Body, Controller, Param, Post, Query } from '@nestjs/common';
import mongoose from 'mongoose';
import { applyPatch, deserialize, Field, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { JsonBody, StrictJsonModule, useStrictJson } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';

class Item {
  @Field(t.int) count!: number;
}
class Total {
  @Field(BigInt) sum!: bigint;
}
const mongo = mongoMapper();

@Controller()
class Routes {
  @Post('body') body(@Body() _item: Item) {}
  @Post('json') json(@JsonBody([Item]) _items: Item[]) {}
  @Post('query') query(@Query() _item: Item) {}
  @Post('param/:count') param(@Param('count') _count: number) {}
  @Post('patch') patch() {
    applyPatch(deserialize(Item, { count: 1 }), { count: 'x777' as never });
  }
  @Post('store') store() {
    mongo.serialize(deserialize(Total, { sum: '7'.repeat(30) }));
  }
}

afterEach(closeApps);

describe.each(PLATFORMS)('the module on %s', (platform) => {
  it.each([undefined, false])('answers with quoteValues: %s', async (quoteValues) => {
    const metadata = { imports: [StrictJsonModule.forRoot({ quoteValues })], controllers: [Routes] };
    const { post } = await startApp(platform, metadata, (app) => useStrictJson(app));
    const answers = [
      await post('/body', '{"count":"x777"}'),
      await post('/body', 'count=x777', { 'content-type': 'application/x-www-form-urlencoded' }),
      await post('/body', '{"count":1 777}'),
      await post('/json', '[{"count":777.5}]'),
      await post('/query?count=x777', undefined),
      await post('/param/x777', undefined),
      await post('/patch', undefined),
      await post('/store', undefined),
    ];
    expect(answers.map(({ status, body }) => [status, JSON.stringify(body).includes('7')])).toEqual(
      answers.map(() => [400, quoteValues !== false]),
    );
  });
});

it("keeps values out of a stored document's error, and of a Mongoose validator's issue", async () => {
  const quiet = mongoMapper({ quoteValues: false });
  const stored = { _id: 777, count: 'x777' };
  expect(() => mongo.deserialize(Item, stored)).toThrow(/_id 777[^]*x777/);
  expect(() => quiet.deserialize(Item, stored)).toThrow(/^[^7]*$/);
  expect(() => mongo.deserialize(Item, stored, { quoteValues: false })).toThrow(/^[^7]*$/);

  const schema = new mongoose.Schema({ count: { type: Number, validate: [() => false, '{VALUE} is odd'] } });
  const error = await new (mongoose.model('Item', schema))({ count: 777 })
    .validate()
    .catch((thrown: unknown) => thrown);
  expect(mongo.issuesOf(Item, error)?.[0]?.message).toBe('777 is odd');
  expect(quiet.issuesOf(Item, error)?.[0]?.message).toBe('is not valid');
});
