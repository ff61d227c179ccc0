import { project } from '../support/cli-project.js';

const MODELS = `
import { Field, omitOf, Optional, partialOf, ServerOnly, WritableBy, type PatchOf } from 'strict-mapper';
class Line { @Field() sku: string; @Field() @ServerOnly() cost: number; }
class Order { @Field([Line]) lines: Line[]; }
class Account { @Field() name: string; @Field() @Optional(5) @WritableBy('admin') limit: number; }
class Child extends Account {}
class Changes extends partialOf(Account) {}
class Open extends omitOf(Account, ['limit']) {}
class OrderChanges extends partialOf(Order) {}
declare const stored: any;
`;

it('finds a body that is copied over stored data, and no copy that cannot reset a locked field', async () => {
  const { out } = await project({
    'a.ts': `${MODELS}
      class Service {
        assigned(body: Account) { Object.assign(stored, body); }
        spread(body: Child) { stored.findByIdAndUpdate(1, { $set: { ...body, at: 1 } }); }
        list(body: OrderChanges) { stored.set({ ...body }); }
        given(body: Account) { stored.updateOne({}, Object.assign(body, { name: 'a' })); }
        created(body: Account) { stored.create({ ...body }); Object.assign(new Account(), body); }
        partial(body: Changes, patch: PatchOf<Account>) { Object.assign(stored, body, patch); }
        omitted(body: Open) { Object.assign(stored, body); }
      }`,
  }).run(['check']);
  expect(out.split('\n').filter((line) => line.endsWith('[copied-input]'))).toEqual([
    expect.stringMatching(/assigned.* is copied into a change, which resets limit for a client/),
    expect.stringMatching(/spread.* resets limit/),
    expect.stringMatching(/list.* resets the locked fields in lines/),
  ]);
});
