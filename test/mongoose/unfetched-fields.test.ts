import {
  applyPatch,
  createMapper,
  Creator,
  Field,
  OmitIf,
  Optional,
  Output,
  pickOf,
  ReadOnly,
  Rename,
  serialize,
  serializeAsync,
  stringify,
  t,
  WriteOnly,
} from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { useMongoose } from '../support/mongoose.js';

const { modelOf } = useMongoose();

const isShy = (user: any) => user[['s', 'h', 'y'].join('')];
const tick = () => new Promise(setImmediate);

class Privacy {
  @Field() theme!: string;
  @Field() @Optional(false) hidesPhone!: boolean;
}
class Person {
  @Field() name!: string;
  @Field() @WriteOnly() shy: boolean = false;
  @Field() @OmitIf((_, user) => isShy(user)) email!: string;
  @Field() @Output((user) => (isShy(user) ? 'withheld' : user.city)) city!: string;
  @Field() @WriteOnly() privacy!: Privacy;
  @Field() @OmitIf((_, user: Person) => user.privacy.hidesPhone) phone!: string;
  @Field() @OmitIf((name) => name === '') nickname!: string;
  @Field() get contact(): string {
    return isShy(this) ? 'none' : this.email;
  }
  @Field() get initial(): string {
    return this.name.charAt(0);
  }
}
const ada = {
  name: 'Ada',
  shy: true,
  email: 'a@b.c',
  city: 'Oslo',
  phone: '1',
  nickname: 'A',
  privacy: { theme: 'dark', hidesPhone: true },
};

async function holding(type: any, values: object) {
  const rows = modelOf(type);
  await rows.create(values);
  return rows;
}

/** What is written, which must be the same as a value and as text. */
function written(value: unknown, options?: object) {
  expect(stringify(value, options)).toBe(JSON.stringify(serialize(value, options)));
  return serialize(value, options);
}

describe.each([false, true])('a field that select left out (lean: %s)', (lean) => {
  const found = (rows: any, fields: string) => rows.findOne().select(fields).lean(lean);

  it('takes with it each hook and getter that reads it, by whatever way, and no other', async () => {
    const people = await holding(Person, ada);
    const part = await found(people, 'name email city nickname');
    expect(written(part)).toEqual({ name: 'Ada', nickname: 'A', initial: 'A' });
    expect(written(part, { as: pickOf(Person, ['shy', 'email', 'contact', 'nickname']) })).toEqual({
      nickname: 'A',
    });
    expect(written(await found(people, 'shy city email'))).toEqual({ city: 'withheld', contact: 'none' });
  });

  it('is noticed where a hook first asks whether it is there', async () => {
    const has = (user: object) => ['s', 'h', 'y'].join('') in user;
    class Careful {
      @Field() @WriteOnly() shy!: boolean;
      @Field() @OmitIf((_, user) => has(user) && isShy(user)) email!: string;
      @Field() @OmitIf((_, user) => Object.hasOwn(user, 'shy') && isShy(user)) phone!: string;
      @Field() @OmitIf((_, user) => ({ ...user }).shy) city!: string;
    }
    const rows = await holding(Careful, { shy: true, email: 'a', phone: '1', city: 'Oslo' });
    expect(written(await found(rows, 'email phone city'))).toEqual({});
  });

  describe.each<[string, (user: any) => boolean]>([
    ['a spread', (user) => ({ ...user }).shy === true],
    ['structuredClone', (user) => structuredClone(user).shy === true],
    ['Object.assign', (user) => Object.assign({}, user).shy === true],
    ['Object.entries', (user) => Object.entries(user).some(([key, value]) => key === 'shy' && value)],
    ['Object.keys', (user) => Object.keys(user).some((key) => key === 'shy' && user[key])],
    ['Object.hasOwn', (user) => Object.hasOwn(user, 'shy') && user.shy],
    ['in', (user) => !('shy' in user) || (Object.hasOwn(user, 'shy') && user.shy)],
  ])('is noticed where a helper uses %s', (_, hides) => {
    it('on the object itself, which is left as it was', async () => {
      class Shy {
        @Field() @Optional(false) shy!: boolean;
        @Field() @OmitIf((_, user) => hides(user)) email!: string;
        @Field() @Output((user) => (hides(user) ? '' : user.city)) city!: string;
        @Field() get contact(): string {
          return hides(this) ? '' : this.email;
        }
      }
      const rows = await holding(Shy, { shy: false, email: 'a', city: 'Oslo' });
      const part = await found(rows, 'email city');
      const keys = Object.getOwnPropertyNames(part);
      expect([
        written(part),
        written(part, { as: pickOf(Shy, ['shy', 'email', 'city', 'contact']) }),
      ]).toEqual([{}, {}]);
      expect(Object.getOwnPropertyNames(part)).toEqual(keys);
      if (lean) expect(written(Object.freeze(part))).toEqual({});
      expect(written(await found(rows, ''))).toEqual({ shy: false, email: 'a', city: 'Oslo', contact: 'a' });
    });

    it('on a populated model, whose parent is whole', async () => {
      class Writer {
        @Field(t.objectId) @ReadOnly() @Rename('_id', { in: 'mongo' }) id!: string;
        @Field() name!: string;
        @Field() shy!: boolean;
      }
      class Post {
        @Field([t.ref(() => Writer)]) @WriteOnly() authors!: (string | Writer)[];
        @Field() @OmitIf((_, post) => post.authors.some(hides)) place!: string;
        @Field() get near(): string {
          return this.authors.some(hides) ? '' : this.place;
        }
      }
      const author = await modelOf(Writer).create({ name: 'Ada', shy: false });
      const posts = await holding(Post, { authors: [author.id], place: 'Oslo' });
      const post = (fields: string) => posts.findOne().populate('authors', fields).lean(lean);
      expect([written(await post('name')), written(await post(''))]).toEqual([
        {},
        { place: 'Oslo', near: 'Oslo' },
      ]);
    });
  });

  it('is noticed in a copy that is made after an await', async () => {
    const hides = (user: any) => ({ ...user }).shy;
    class Late {
      @Field() @WriteOnly() shy!: boolean;
      @Field() @Output(async (user) => (await tick(), hides(user) ? '' : user.photo)) photo!: string;
      @Field() @Output((user) => tick().then(() => (hides(user) ? '' : user.city))) city!: string;
    }
    const rows = await holding(Late, { shy: true, photo: 'p', city: 'Oslo' });
    expect(await serializeAsync(await found(rows, 'photo city'))).toEqual({});
    expect(await serializeAsync(await found(rows, 'shy photo city'))).toEqual({ photo: '', city: '' });
  });

  it('does not take a masked copy with it if it is hidden, since that copy would lack it anyway', async () => {
    class Copied {
      @Field() name!: string;
      @Field() bio!: string;
      @Field() @WriteOnly() password!: string;
      @Field(t.json) get copy(): any {
        return { ...this };
      }
    }
    const rows = await holding(Copied, { name: 'Ada', bio: 'b', password: 'p' });
    expect(written(await found(rows, '-password'))).toEqual({
      name: 'Ada',
      bio: 'b',
      copy: { name: 'Ada', bio: 'b' },
    });
    expect(written(await found(rows, '-bio'))).toEqual({ name: 'Ada' });
  });

  it('is noticed in a nested model', async () => {
    const people = await holding(Person, ada);
    expect(written(await found(people, 'phone privacy.theme'))).toEqual({});
  });

  it('is noticed in a populated one, whose parent is whole', async () => {
    class Writer {
      @Field(t.objectId) @ReadOnly() @Rename('_id', { in: 'mongo' }) id!: string;
      @Field() name!: string;
      @Field() @WriteOnly() shy!: boolean;
    }
    class Post {
      @Field(t.ref(() => Writer)) @WriteOnly() author!: string | Writer;
      @Field() @OmitIf((_, post) => isShy(post.author)) place!: string;
    }
    const author = await modelOf(Writer).create({ name: 'Ada', shy: false });
    const posts = await holding(Post, { author: author.id, place: 'Oslo' });
    const post = (fields: string) => posts.findOne().populate('author', fields).lean(lean);
    expect([written(await post('name')), written(await post('shy'))]).toEqual([{}, { place: 'Oslo' }]);
  });

  it('is noticed after an await, and the outputs that do not read it are kept', async () => {
    class Signed {
      @Field() @WriteOnly() shy!: boolean;
      @Field() @OmitIf((_, user) => isShy(user)) email!: string;
      @Field() @Output(async (user) => (await tick(), isShy(user) ? '' : user.photo)) photo!: string;
      @Field() @Output(async (user) => (await tick(), `${user.banner}?signed`)) banner!: string;
      @Field(t.json)
      @Optional()
      @Output(async (user) => (await tick(), { isOpen: !isShy(user) }))
      links?: unknown;
    }
    const rows = await holding(Signed, { shy: true, email: 'a', photo: 'p', banner: 'b' });
    expect(await serializeAsync(await found(rows, 'photo'))).toEqual({});
    expect(await serializeAsync(await found(rows, 'links'))).toEqual({});
    expect(await serializeAsync(await found(rows, 'banner email'))).toEqual({ banner: 'b?signed' });
  });

  it('is noticed behind a private field, a backing property and a creator', async () => {
    class Backed {
      #shy = false;
      _quiet = false;
      @Field(Boolean) @WriteOnly() get shy() {
        return this.#shy;
      }
      set shy(shy) {
        this.#shy = shy;
      }
      @Field(Boolean) @WriteOnly() get quiet() {
        return this._quiet;
      }
      set quiet(quiet) {
        this._quiet = quiet;
      }
      @Field() @OmitIf((_, user: Backed) => user.hides()) email!: string;
      @Field() @OmitIf((_, user: Backed) => user._quiet) phone!: string;
      @Field() @OmitIf((name) => name === '') name!: string;
      hides() {
        return this.#isShy();
      }
      #isShy() {
        return this.#shy;
      }
    }
    @Creator((fields) => new Frozen(fields.shy, fields.email))
    class Frozen {
      @Field() @WriteOnly() readonly shy: boolean;
      @Field() @OmitIf((_, user) => isShy(user)) readonly email: string;
      constructor(shy: boolean, email: string) {
        [this.shy, this.email] = [shy, email];
        Object.freeze(this);
      }
    }
    const backed = await holding(Backed, { shy: true, quiet: true, email: 'a', phone: '1', name: 'Ada' });
    expect(written(await found(backed, 'email phone name'))).toEqual({ name: 'Ada' });
    expect(written(await found(await holding(Frozen, { shy: true, email: 'a' }), 'email'))).toEqual({});
  });

  it('is not filled with its default', async () => {
    class Settings {
      @Field() name!: string;
      @Field() @Optional('light') theme!: string;
    }
    const rows = await holding(Settings, { name: 'a', theme: 'dark' });
    expect(written(await found(rows, 'name'), { fillDefaults: true })).toEqual({ name: 'a' });
  });

  it('is noticed where a static, an arrow method or outside code reads the state behind it', async () => {
    class ByStatic {
      #shy = false;
      @Field(Boolean) @WriteOnly() get shy() {
        return this.#shy;
      }
      set shy(shy) {
        this.#shy = shy;
      }
      @Field() @OmitIf((_, user: ByStatic) => ByStatic.hides(user)) email!: string;
      static hides(user: ByStatic) {
        return user.#shy;
      }
    }
    class ByArrow {
      #shy = false;
      hides = () => this.#shy;
      @Field(Boolean) @WriteOnly() get shy() {
        return this.#shy;
      }
      set shy(shy) {
        this.#shy = shy;
      }
      @Field() @OmitIf((_, user: ByArrow) => user.hides()) email!: string;
    }
    const inProps = (user: any) => user.props.shy;
    class InProps {
      props = { shy: false };
      @Field(Boolean) @WriteOnly() get shy() {
        return this.props.shy;
      }
      set shy(shy) {
        this.props.shy = shy;
      }
      @Field() @OmitIf((_, user) => inProps(user)) email!: string;
    }
    const shyOnes = new WeakMap<object, boolean>();
    class InWeakMap {
      @Field(Boolean) @WriteOnly() get shy() {
        return shyOnes.get(this) ?? false;
      }
      set shy(shy) {
        shyOnes.set(this, shy);
      }
      @Field() @OmitIf((_, user) => shyOnes.get(user) === true) email!: string;
    }
    for (const type of [ByStatic, ByArrow, InProps, InWeakMap]) {
      const shy = await holding(type, { shy: true, email: 'a' });
      expect([type.name, written(await found(shy, 'email'))]).toEqual([type.name, {}]);
      await shy.updateOne({}, { shy: false });
      expect(written(await found(shy, 'email shy'))).toEqual({ email: 'a' });
    }
  });
});

describe('an instance that was fetched in part', () => {
  const part = async () => (await holding(Person, ada)).findOne().select('email phone privacy.theme').lean();

  it('lacks the field, and has undefined for a getter that reads it', async () => {
    const person = await part();
    expect([person instanceof Person, 'shy' in person, person.contact, person.initial]).toEqual([
      true,
      false,
      undefined,
      undefined,
    ]);
  });

  it('is not stored whole, where that would remove an optional field, but its changes are', async () => {
    class Account {
      @Field() name!: string;
      @Field() @Optional() bio?: string;
    }
    const accounts = await holding(Account, { name: 'Ada', bio: 'kept' });
    const before = await accounts.findOne().select('name').lean();
    const mongo = mongoMapper();
    expect(createMapper({ storage: true }).serialize(before)).toEqual({ name: 'Ada' });
    expect(() => mongo.serialize(before)).toThrow('bio was not fetched');
    expect(() => mongo.update(Account, {}, before)).toThrow('bio was not fetched');
    expect(mongo.diff(Account, {}, before, applyPatch(before, { name: 'Al' })).update).toEqual({
      $set: { name: 'Al' },
    });
  });

  it('stays so in a clone that keeps its prototype', async () => {
    const person = await part();
    expect(written(Object.assign(Object.create(Object.getPrototypeOf(person)), person))).toEqual({});
  });

  it('stays so through a patch, nested models too, until the field is set', async () => {
    const person = await part();
    expect(written(applyPatch(person, { name: 'Al' }))).toEqual({ name: 'Al', initial: 'A' });
    expect(written(applyPatch(person, { shy: false }))).toEqual({ email: 'a@b.c', contact: 'a@b.c' });
    person.privacy.hidesPhone = false;
    expect(written(person)).toEqual({ phone: '1' });
  });
});
