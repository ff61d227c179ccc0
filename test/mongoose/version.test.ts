import mongoose from 'mongoose';

it('has the version of Mongoose that its Jest project names', () => {
  expect(mongoose.version).toMatch('isMongoose8Project' in globalThis ? /^8\./ : /^9\./);
});
