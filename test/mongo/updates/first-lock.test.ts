import { deserialize, Field, ServerOnly, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';

// No other class in this file has a lock, so the first read is made before there is any.
it('keeps a lock that is declared after another case was first read', () => {
  class Free {
    @Field() title!: string;
  }
  const input = { kind: 'free', title: 'a' };
  deserialize(t.tagged({ free: Free }, { tag: 'kind' }), input);
  class Paid {
    @Field() @ServerOnly() customer!: string;
  }
  const Subscription = t.tagged({ free: Free, paid: Paid }, { tag: 'kind' });
  const body = deserialize(Subscription, input);
  expect(mongoMapper().update(Subscription as never, {}, body as never).filter).toEqual({ kind: 'free' });
});
