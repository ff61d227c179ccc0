import { PassThrough } from 'node:stream';
import { inspect } from 'node:util';
import {
  Alias,
  Combine,
  Field,
  Flatten,
  Naming,
  Optional,
  redact,
  Rename,
  sealModels,
  ServerOnly,
  Views,
  WriteOnly,
} from 'strict-mapper';

class Card {
  @Field() label!: string;
  @Field() @WriteOnly() @Alias('cvc') cvv!: string;
  @Field() @Views('admin') riskScore!: string;
}
class Wallet {
  @Field(Card) @Flatten({ prefix: 'bk_', in: 'mongo' }) backup!: Card;
}
class Vault {
  @Field() combination!: string;
}
class Owner {
  @Field() @Rename('n', { in: 'mongo' }) fullName!: string;
  @Field() @Views('admin') taxNumber!: string;
  @Field(() => Wallet) @Optional() @Flatten({ prefix: 'w_' }) wallet?: Wallet;
  @Field(Vault) @Optional() @ServerOnly() @Flatten({ prefix: 'v_' }) vault?: Vault;
}
@Naming((name) => `x_${name}`)
class Login {
  @Field() @WriteOnly() pin!: string;
  @Field() @WriteOnly() @Rename(['auth', 'phrase']) words!: string;
  @WriteOnly() @Combine({ left: String, right: String }, ({ left, right }) => left + right) halves!: string;
}

const S = 'SECRET';
const shown = (value: unknown) => inspect(value, { depth: null }) + JSON.stringify(value);

describe('redact, by the keys of a field', () => {
  it.each([
    { $set: { 'card.cvv': S } },
    { $set: { 'cards.0.cvv': S, 'cards.$.cvv': S, 'cards.$[].cvv': S, 'cards.$[one].cvc': S } },
    { 'cvv.0': S, 'cards[0][cvv]': S, 'card.riskScore': S },
    { $set: { taxNumber: S }, $push: { cards: { $each: [{ riskScore: S }] } } },
    { $or: [{ tax_number: S }], taxNumber: { $in: [S] } },
    { $expr: { $eq: ['$card.cvv', S] } },
    { bk_cvv: S, bk_cvc: S, w_bk_cvv: S, 'wallet.bk_cvv': S },
    { v_combination: S },
    { x_pin: S, auth: { phrase: S }, 'auth.phrase': S, x_left: S, right: S },
    { n: 'Ada', tax_number: S, w_bk_riskScore: S },
    { bk_label: 'a', bk_risk_score: S },
  ])('masks %j', (value) => {
    expect(Object.keys(redact(value))).toEqual(Object.keys(value));
    expect(shown(redact(value))).not.toContain(S);
  });

  it('leaves the other keys', () => {
    const value = { $set: { 'card.label': 'a', bk_label: 'b' }, combination: 'c', other: { taxNumber: 'd' } };
    expect(redact(value)).toEqual(value);
    expect([redact(new Owner()), redact(new Login())]).toEqual([{}, {}]);
  });

  it('masks a shared part that is also in an update', () => {
    const part = { taxNumber: S };
    expect(redact({ part, $set: part }).$set).toEqual({ taxNumber: '[hidden]' });
  });

  it("knows the keys of a sealed app's naming function", () => {
    expect(redact({ the_cvv: 'a' })).toEqual({ the_cvv: 'a' });
    const unseal = sealModels({ naming: (name) => `the_${name}` });
    const copy = redact({ the_cvv: S, bk_the_cvv: S });
    unseal();
    expect(copy).toEqual({ the_cvv: '[hidden]', bk_the_cvv: '[hidden]' });
  });
});

describe('redact, where a guess is wrong', () => {
  it('lists nothing of what looks like a stream, and masks what is asked of it', () => {
    class Job extends PassThrough {
      #state = 'open';
      body = { cvv: S, label: 'a' };
      cvv = S;
      state() {
        return { cvv: S, state: this.#state };
      }
    }
    const { job } = redact(redact({ job: new Job() }));
    expect(shown(job)).toBe(`{ stream: 'Job' }{"stream":"Job"}`);
    expect(job).toBeInstanceOf(Job);
    expect([job.body, job.cvv, job.state()]).toEqual([
      { cvv: '[hidden]', label: 'a' },
      '[hidden]',
      { cvv: '[hidden]', state: 'open' },
    ]);
  });

  it('withholds a duplicate-key message in an unknown wording', () => {
    const cause = Object.assign(new Error(`Key (a)=(${S}) exists`), {
      code: 11_000,
      errmsg: `${S} is taken`,
    });
    const copy = redact(new Error(`Not saved: ${cause.message}`, { cause }));
    expect(copy.message).toBe('Not saved: [hidden]');
    expect(copy.cause).toMatchObject({
      message: 'E11000 duplicate key error: [hidden]',
      stack: expect.stringContaining('redact-keys.test'),
    });
    expect(shown(copy)).not.toContain(S);
  });
});
