import { Field, Flatten, Optional, Rename } from 'strict-mapper';
import { storedIn, useMongoose } from '../../support/mongoose.js';

class Geo {
  @Field() lat!: number;
  @Field() @Optional() height?: number;
}

const context = useMongoose();

// Mongoose takes no integer for a key, so that model is kept as one value.
it.each(['city', '0'])('setting a flattened model inside another keeps its neighbour %s', async (key) => {
  class Address {
    @Field() @Rename(key) city!: string;
    @Field() @Optional() @Flatten({ prefix: 'geo_' }) geo?: Geo;
  }
  class Shop {
    @Field() address!: Address;
  }
  const model = context.modelOf(Shop);
  await model.collection.insertOne({ address: { [key]: 'Oslo', geo_lat: 1, geo_height: 2 } });
  const geo = Object.assign(new Geo(), { lat: 3 });
  const shop = await model.findOne();
  expect(shop.address.geo.lat).toBe(1);
  await shop.set('address.geo', geo).save();
  expect(shop.address.geo.lat).toBe(3);
  expect(await storedIn(model)).toEqual({ address: { [key]: 'Oslo', geo_lat: 3 } });
  await (await model.findOne()).set({ address: { geo: null } }).save();
  expect(await storedIn(model)).toEqual({ address: { [key]: 'Oslo' } });
});
