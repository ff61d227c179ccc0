import {
  applyPatch,
  Creator,
  deserialize,
  Field,
  Flatten,
  Optional,
  parse,
  partialOf,
  RequiredIf,
  Rest,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { model } from '../../support/outcomes.js';

const mongo = mongoMapper();
const flag = () => [Field(Boolean), Views('admin'), Optional(false)];
const kept = (type: any, instance: unknown) =>
  mongo.update(type, {}, instance as never, { guarded: 'keep' }).update;
const [WRITTEN, LEFT] = [{ $set: { isAdmin: false } }, { $set: {}, $setOnInsert: { isAdmin: false } }];

class User {
  @Views('admin') @Optional(false) isAdmin!: boolean;
}

class Initialized {
  @WriteOnly() @Optional() isAdmin: boolean = false;
}

@Creator(({ isAdmin }: any) => Object.freeze(new Frozen(isAdmin)))
class Frozen {
  @Views('admin') @Optional(false) readonly isAdmin: boolean;
  constructor(isAdmin: boolean) {
    this.isAdmin = isAdmin;
  }
}

describe("guarded: 'keep', with a field that a client cannot see", () => {
  describe.each<[string, any]>([
    ['a default', User],
    ['an initializer', Initialized],
    ['a creator that freezes', Frozen],
    ['a rest', model({ isAdmin: flag(), others: [Rest()] })],
    [
      'a condition',
      model({ isAdmin: flag(), why: [Field(String), RequiredIf((self: any) => self.isAdmin)] }),
    ],
    ['a flattened model', model({ user: [Field(User), Flatten()] })],
  ])('and %s', (_, type) => {
    it.each<[string, (body: object) => unknown]>([
      ['deserialize', (body) => deserialize(type, body)],
      ['parse', (body) => parse(type, JSON.stringify(body))],
      ['a copy', (body) => applyPatch(deserialize(type, body) as object, {})],
    ])('writes the default only if it was sent, after %s', (_, read) => {
      const { $set, $setOnInsert } = kept(type, read({ isAdmin: false })) as any;
      expect({ $set, $setOnInsert }).toEqual(WRITTEN);
      const unsent = kept(type, read({})) as any;
      expect([unsent.$set?.isAdmin, unsent.$setOnInsert]).toEqual([undefined, { isAdmin: false }]);
    });
  });

  it('tells apart the instances of nested models', () => {
    const Team = model({ lead: [Field(User)], deputy: [Field(User)] });
    const team = deserialize(Team, { lead: { isAdmin: false }, deputy: {} });
    for (const each of [team, applyPatch(team, {})])
      expect(kept(Team, each)).toEqual({
        $set: { 'lead.isAdmin': false },
        $setOnInsert: { 'deputy.isAdmin': false },
      });
  });

  it('writes what an instance of a derived class was sent', () => {
    expect(kept(User, deserialize(partialOf(User), { isAdmin: false }))).toEqual(WRITTEN);
  });

  it('takes what a patch names for sent, in the result alone', () => {
    const body = deserialize(User, {});
    expect(kept(User, applyPatch(body, { isAdmin: false }))).toEqual(WRITTEN);
    expect(kept(User, applyPatch(body, deserialize(User, { isAdmin: false })))).toEqual(WRITTEN);
    expect(kept(User, applyPatch(body, deserialize(User, {})))).toEqual(LEFT);
    expect(kept(User, body)).toEqual(LEFT);
  });

  it('writes what code has assigned, and leaves what it has deleted', () => {
    expect(kept(User, Object.assign(deserialize(User, {}), { isAdmin: true }))).toEqual({
      $set: { isAdmin: true },
    });
    const body = deserialize(User, { isAdmin: true });
    Reflect.deleteProperty(body, 'isAdmin');
    expect(kept(User, body)).toEqual({ $set: {} });
  });

  it('leaves the default of an instance that was not read from input', () => {
    expect(kept(Initialized, new Initialized())).toEqual(LEFT);
    expect(kept(User, mongo.deserialize(User, { isAdmin: false }))).toEqual(LEFT);
  });

  it('leaves a default that differs each time, until it is changed', () => {
    let count = 0;
    const Account = model({
      key: [Field(t.int), WriteOnly(), Optional(() => ++count)],
      since: [Field(Date), WriteOnly(), Optional(() => new Date(++count))],
      roles: [Field([String]), WriteOnly(), Optional(() => [])],
    });
    const body = deserialize(Account, {});
    expect(kept(Account, body)).toEqual({ $set: {}, $setOnInsert: { ...body } });
    body.key = 0;
    body.since.setTime(0);
    body.roles.push('a');
    expect(kept(Account, body)).toEqual({ $set: { ...body } });
  });

  it('leaves the parts of a flattened field that was not sent', () => {
    const Rights = model({ level: [Field(t.int)] });
    const having = (optional: any) => model({ rights: [Field(Rights), Flatten(), Views('admin'), optional] });
    const [Bare, Filled] = [having(Optional()), having(Optional(() => deserialize(Rights, { level: 0 })))];
    expect(kept(Bare, deserialize(Bare, {}))).toEqual({ $set: {} });
    expect(kept(Filled, deserialize(Filled, {}))).toEqual({ $set: {}, $setOnInsert: { level: 0 } });
    expect(kept(Filled, deserialize(Filled, { level: 0 }))).toEqual({ $set: { level: 0 } });
  });

  it('adds no key to the instance', () => {
    expect(Reflect.ownKeys(deserialize(User, { isAdmin: false }))).toEqual(['isAdmin']);
  });
});
