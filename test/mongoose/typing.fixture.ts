import mongoose, { type Model } from 'mongoose';
import { deserialize, t } from 'strict-mapper';
import { instanceOf, mongooseSchema } from 'strict-mapper/mongoose';
import { Payment, User } from './models.js';

const users: Model<User> = mongoose.model('User', mongooseSchema(User, { collection: 'people' }));
mongooseSchema(Payment);

export async function typed(user: User): Promise<unknown[]> {
  const created: User = await users.create(user);
  const found: User[] = await users.find({ isActive: true, team: user.id }).sort('-createdAt');
  const lean: User | null = await users.findOne().lean<User>();
  const instances: [User | null, User[]] = [instanceOf(User, await users.findOne()), instanceOf(User, found)];
  await users.findByIdAndUpdate(user.id, deserialize(t.patch(User), {}));
  // @ts-expect-error there may be no document
  const sure: User = instanceOf(User, await users.findOne());
  // @ts-expect-error the value has the wrong type
  await users.find({ isActive: 'false' });
  return [created, lean, instances, sure];
}
