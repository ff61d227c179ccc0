import { Field, serialize, ServerOnly } from 'strict-mapper';
import { bothOf, json, modelOf } from './set-up.js';

describe('a @ServerOnly field under hiddenBy', () => {
  it('is hidden, hydrated and lean', async () => {
    class User {
      @Field() @ServerOnly() token!: string;
    }
    const model = modelOf(User, { name: String, token: String });
    for (const user of await bothOf(model, { name: 'Ada', token: 'secret' }))
      expect([user.token, json(user), serialize(user)]).toEqual(['secret', { name: 'Ada' }, { name: 'Ada' }]);
  });
});
