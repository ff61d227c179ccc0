import mongoose from 'mongoose';
import { Enum, Field, Optional, Rename, serialize, t, WriteOnly } from 'strict-mapper';
import { mappedBy } from 'strict-mapper/mongoose';
import { storedIn, useMongoose } from '../../support/mongoose.js';
import { Cents } from '../models.js';

const { modelOf } = useMongoose();
const { Schema } = mongoose;
const { ObjectId } = mongoose.Types;
const [ID, OTHER_ID] = ['a'.repeat(24), 'b'.repeat(24)];

describe('a nested path with the names of its model', () => {
  class Geo {
    @Field() lat!: number;
  }
  class Room {
    @Field() name!: string;
  }
  class Address {
    @Field() city!: string;
    @Enum(['home', 'work']) @Optional() kind?: string;
    @Field() @Optional() geo?: Geo;
    @Field([String]) @Optional() tags?: string[];
    @Field([Room]) @Optional() rooms?: Room[];
    @Field() @Optional() hall?: Room;
  }
  class User {
    @Field() address!: Address;
  }
  class Team {
    @Field([User]) users!: User[];
    @Field() lead!: User;
  }
  const room = () => new Schema({ name: String }, { _id: false });
  const paths = () => ({
    address: {
      city: { type: String, trim: true },
      kind: { type: String, default: 'work' },
      floor: Number,
      geo: { lat: Number },
      tags: [String],
      rooms: [room()],
      hall: room(),
    },
  });
  const whole = () => ({
    city: ' Oslo ',
    kind: 'home',
    floor: 3,
    geo: { lat: 1 },
    tags: ['a'],
    rooms: [{ name: 'den' }],
    hall: { name: 'hall' },
  });

  const CHANGES = {
    nothing: () => undefined,
    'the object': (user) => (user.address = { city: 'Rome', tags: [], rooms: [] }),
    'the object, by set': (user) => user.set('address', { ...whole(), city: 'Rome' }),
    'the object, to itself': (user) => (user.address = user.get('address')),
    'a copy of the object': (user) => (user.address = { ...user.address.toObject(), city: 'Rome' }),
    'a scalar': (user) => (user.address.city = ' Rome'),
    'a nested path inside': (user) => (user.address.geo = { lat: 2 }),
    'a scalar inside that': (user) => (user.address.geo.lat = 2),
    'a list': (user) => user.address.tags.push('b'),
    'a list of subdocuments': (user) => (user.address.rooms = [...user.address.rooms, { name: 'loft' }]),
    'a subdocument': (user) => (user.address.hall = { name: 'porch' }),
    'a scalar of a subdocument': (user) => (user.address.rooms[0].name = 'loft'),
  };

  const storedAfter = async (model, input, change) => {
    const { _id } = await model.create(input);
    const document = await model.findById(_id);
    change(document);
    await document.save();
    return storedIn(model);
  };
  const bothFor = (type, definition) => [
    modelOf(type, new Schema(definition()).plugin(mappedBy(type))),
    modelOf(type, new Schema(definition()), 'Plain'),
  ];

  it.each(Object.entries(CHANGES))('stores what Mongoose does after a change to %s', async (_, change) => {
    const [ours, plain] = await Promise.all(
      bothFor(User, paths).map((model) => storedAfter(model, { address: whole() }, change)),
    );
    expect(ours).toEqual(plain);
  });

  it('keeps the schema’s own paths and ids in a spread of itself', async () => {
    const address = { ...paths().address, rooms: [{ name: String }], hall: new Schema({ name: String }) };
    const users = modelOf(User, new Schema({ address }).plugin(mappedBy(User)));
    const user = await users.create({ address: whole() });
    const before = await storedIn(users);
    user.address = { ...user.address, city: 'Rome' };
    await user.save();
    expect(before.address).toMatchObject({ floor: 3, hall: { _id: expect.any(ObjectId) } });
    expect(await storedIn(users)).toEqual({ address: { ...before.address, city: 'Rome' } });
  });

  it('stores what Mongoose does inside subdocuments', async () => {
    const user = () => new Schema(paths(), { _id: false });
    const input = () => ({ users: [{ address: whole() }], lead: { address: whole() } });
    const change = (team) => {
      team.set('users.0.address', { ...whole(), city: ' Rome' });
      team.set('lead.address.geo', { lat: 3 });
      team.set('lead.address.hall', { name: 'porch' });
      team.users.push({ address: whole() });
    };
    const [ours, plain] = await Promise.all(
      bothFor(Team, () => ({ users: [user()], lead: user() })).map((model) =>
        storedAfter(model, input(), change),
      ),
    );
    expect(ours).toEqual(plain);
    expect(ours.users.map(({ address }) => address.city)).toEqual(['Rome', 'Oslo']);
  });

  it('may start incomplete, and gets the schema’s defaults', async () => {
    const [ours, plain] = bothFor(User, paths);
    for (const users of [ours, plain]) {
      const user = new users({ address: { geo: { lat: 1 } } });
      user.address.city = 'Oslo';
      await user.save();
    }
    expect(await storedIn(ours)).toEqual(await storedIn(plain));
    expect(await storedIn(ours)).toMatchObject({ address: { city: 'Oslo', kind: 'work', geo: { lat: 1 } } });
    await expect(ours.create({ address: { kind: 'home' } })).rejects.toThrow(/address\.city is required/);
  });

  it('is filled part by part, and refuses a wrong value', async () => {
    const [users] = bothFor(User, paths);
    const user = new users();
    user.address.city = 'Oslo';
    await user.save();
    expect(await storedIn(users)).toEqual({ address: { city: 'Oslo', kind: 'work', tags: [], rooms: [] } });
    await expect(users.create({ address: { city: 'Oslo', kind: 'boat' } })).rejects.toThrow(/address\.kind/);
    await expect(users.create({ address: { city: 'Oslo', zip: '1' } })).rejects.toThrow(/address\.zip/);
  });
});

describe('a nested path whose model renames and converts', () => {
  class Geo {
    @Rename('la', { in: 'mongo' }) lat!: number;
  }
  class Room {
    @Rename('n', { in: 'mongo' }) name!: string;
  }
  class Address {
    @Rename('town', { in: 'mongo' }) city!: string;
    @Field(Cents) rent!: number;
    @Field(t.objectId) owner!: string;
    @Field([t.objectId]) @Rename('guest_ids', { in: 'mongo' }) guests!: string[];
    @Field(t.set(String)) tags!: Set<string>;
    @Field() geo!: Geo;
    @Rename('centre', { in: 'mongo' }) middle!: Geo;
    @Field([Room]) rooms!: Room[];
    @Rename('pin', { in: 'mongo' }) @WriteOnly() code!: string;
  }
  class User {
    @Field() address!: Address;
  }
  const paths = () => ({
    address: {
      ...{ town: String, rent: Number, owner: ObjectId, guest_ids: [ObjectId], tags: [String] },
      ...{ geo: { la: Number }, centre: { la: Number }, pin: String },
      rooms: [new Schema({ n: String }, { _id: false })],
    },
  });
  const usersOf = (change = (_) => undefined) => {
    const schema = new Schema(paths()).plugin(mappedBy(User));
    change(schema);
    return modelOf(User, schema);
  };
  const address = () => ({
    ...{ city: 'Oslo', rent: 1.5, owner: ID, guests: [ID], tags: new Set(['a']) },
    ...{ geo: { lat: 1 }, middle: { lat: 2 }, rooms: [{ name: 'den' }], code: 'hush' },
  });
  const stored = {
    ...{ town: 'Oslo', rent: 150, owner: new ObjectId(ID), guest_ids: [new ObjectId(ID)], tags: ['a'] },
    ...{ geo: { la: 1 }, centre: { la: 2 }, rooms: [{ n: 'den' }], pin: 'hush' },
  };

  it('takes and gives instance values, and still answers to its stored names', async () => {
    const users = usersOf();
    await users.create({ address: address() });
    expect(await storedIn(users)).toEqual({ address: stored });
    const user = await users.findOne();
    const { city, town, rent, owner, guests, tags, geo, middle, rooms } = user.address;
    expect([city, town, rent, owner, [...guests], [...tags]]).toEqual(['Oslo', 'Oslo', 1.5, ID, [ID], ['a']]);
    expect([geo.lat, middle.lat, rooms[0].name]).toEqual([1, 2, 'den']);
    expect(['address.city', 'address.rent', 'address.geo.lat'].map((path) => user.get(path))).toEqual([
      'Oslo',
      1.5,
      1,
    ]);
    expect(user.isModified()).toBe(false);
    expect(serialize(user)).toEqual({ address: { ...address(), rent: 150, tags: ['a'], code: undefined } });
  });

  it('sends no hidden field when it is sent by itself', async () => {
    const user = await usersOf().create({ address: address() });
    expect(JSON.stringify(user.address)).toContain('Oslo');
    expect(JSON.stringify(user.address) + JSON.stringify(serialize({ at: user.address }))).not.toContain(
      'hush',
    );
  });

  it.each([
    ['a renamed scalar', (own) => (own.city = 'Rome'), { town: 'Rome' }],
    ['its stored name', (own) => (own.town = 'Rome'), { town: 'Rome' }],
    ['a codec', (own) => (own.rent = Number(own.rent) + 1), { rent: 250 }],
    ['an id', (own) => (own.owner = OTHER_ID), { owner: new ObjectId(OTHER_ID) }],
    [
      'a renamed list',
      (own) => own.guests.push(OTHER_ID),
      { guest_ids: [ID, OTHER_ID].map((id) => new ObjectId(id)) },
    ],
    ['a set', (own) => own.tags.add('b'), { tags: ['a', 'b'] }],
    ['a nested path inside', (own) => (own.geo.lat = 5), { geo: { la: 5 } }],
    ['a renamed one', (own) => (own.middle.lat = 5), { centre: { la: 5 } }],
    ['the whole of that', (own) => (own.middle = { lat: 5 }), { centre: { la: 5 } }],
    ['an item', (own) => (own.rooms[0].name = 'loft'), { rooms: [{ n: 'loft' }] }],
    ['a new set', (own) => (own.tags = new Set(['c'])), { tags: ['c'] }],
    ['a new list', (own) => (own.rooms = [{ name: 'loft' }]), { rooms: [{ n: 'loft' }] }],
    ['a list of models', (own) => own.rooms.push({ name: 'loft' }), { rooms: [{ n: 'den' }, { n: 'loft' }] }],
    [
      'several parts',
      (own) => {
        own.tags.add('b');
        own.city = 'Rome';
        own.middle.lat = 5;
        own.guests.pop();
      },
      { tags: ['a', 'b'], town: 'Rome', centre: { la: 5 }, guest_ids: [] },
    ],
  ])('saves a change to %s', async (_, change, changed) => {
    const users = usersOf();
    await users.create({ address: address() });
    const user = await users.findOne();
    change(user.address);
    await user.save();
    expect(await storedIn(users)).toEqual({ address: { ...stored, ...changed } });
  });

  it('takes the object of another document, and a spread of its own', async () => {
    const users = usersOf();
    const user = await users.create({ address: address() });
    user.address = new users({ address: { ...address(), rent: 3 } }).address;
    await user.save();
    expect(await storedIn(users)).toEqual({ address: { ...stored, rent: 300 } });
    user.address = { ...user.address, city: 'Rome' };
    await user.save();
    expect(await storedIn(users)).toEqual({ address: { ...stored, rent: 300, town: 'Rome' } });
    for (const copy of [() => user.get('address'), () => user.address.toObject()]) {
      user.address = copy();
      await user.save();
      expect(await storedIn(users)).toEqual({ address: { ...stored, rent: 300, town: 'Rome' } });
    }
  });

  it('is filled part by part, inside a subdocument too', async () => {
    class Team {
      @Field([User]) users!: User[];
    }
    const teams = modelOf(
      Team,
      new Schema({ users: [new Schema(paths(), { _id: false })] }).plugin(mappedBy(Team)),
    );
    const team = new teams({ users: [{}] });
    Object.assign(team.users[0].address, address());
    team.users[0].address.tags.add('b');
    await team.save();
    expect(await storedIn(teams)).toEqual({ users: [{ address: { ...stored, tags: ['a', 'b'] } }] });
    expect(JSON.stringify(team.users[0].address)).toMatch(/^(?!.*hush).*"city":"Oslo"/);
  });

  it('is read in part under select', async () => {
    const users = usersOf();
    await users.create({ address: address() });
    const user = await users.findOne().select('-address.code');
    user.address.city = 'Rome';
    user.address.tags.add('b');
    expect(user.address.rent).toBe(1.5);
    await user.save();
    expect(await storedIn(users)).toEqual({ address: { ...stored, town: 'Rome', tags: ['a', 'b'] } });
  });

  it('keeps a populated document in a spread of itself', async () => {
    class Owner {
      @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id!: string;
      @Field() name!: string;
    }
    class Place {
      @Field() city!: string;
      @Field(t.ref(Owner)) owner!: any;
    }
    class House {
      @Field() place!: Place;
    }
    const owner = await modelOf(Owner).create({ name: 'Ada' });
    const place = { city: String, owner: { type: ObjectId, ref: 'Owner' } };
    const houses = modelOf(House, new Schema({ place }).plugin(mappedBy(House)));
    await houses.create({ place: { city: 'Oslo', owner: owner.id } });
    const house = await houses.findOne().populate('place.owner');
    house.place = { ...house.place, city: 'Rome' };
    await house.save();
    expect(house.place.owner.name).toBe('Ada');
    expect(await storedIn(houses)).toEqual({ place: { city: 'Rome', owner: owner._id } });
  });

  it('is written by an update, and keeps the schema’s own validators', async () => {
    const users = usersOf((schema) => schema.path('address.rent').min(100));
    const user = await users.create({ address: address() });
    await users.updateOne({ 'address.city': 'Oslo' }, { $set: { address: { ...address(), rent: 2 } } });
    expect(await storedIn(users)).toEqual({ address: { ...stored, rent: 200 } });
    user.address.rent = 0.5;
    await expect(user.save()).rejects.toThrow(/address\.rent/);
  });
});

describe('the subdocuments inside a nested path', () => {
  class Card {
    @Field(Cents) @Rename('max', { in: 'mongo' }) limit!: number;
    @Field(Cents) fee!: number;
    @Field() @WriteOnly() token!: string;
  }
  class Wallet {
    @Field(Cents) cash!: number;
    @Field() @WriteOnly() pin!: string;
    @Field([Card]) cards!: Card[];
    @Rename('top', { in: 'mongo' }) main!: Card;
  }
  class User {
    @Field() wallet!: Wallet;
  }
  class Team {
    @Field() lead!: User;
  }
  const card = () => ({ limit: 2, fee: 1, token: 'hush' });
  const wallet = () => ({ cash: 3, pin: 'hush', cards: [card()], main: card() });
  const storedCard = { max: 200, fee: 100, token: 'hush', _id: expect.any(ObjectId) };
  const stored = { cash: 300, pin: 'hush', cards: [storedCard], top: storedCard };
  const teamsOf = () => {
    const paths = { max: Number, fee: Number, token: String };
    const wallet = { cash: Number, pin: String, cards: [new Schema(paths)], top: new Schema(paths) };
    return modelOf(Team, new Schema({ lead: new Schema({ wallet }, { _id: false }) }).plugin(mappedBy(Team)));
  };

  it('hide their fields, however they are reached', async () => {
    const team = await teamsOf().create({ lead: { wallet: wallet() } });
    const { cards, main } = team.lead.wallet;
    for (const part of [cards, main, team.get('lead.wallet'), team.lead.get('wallet')])
      for (const text of [JSON.stringify(part), JSON.stringify(serialize(part))])
        expect(text).toMatch(/^(?!.*hush).*"limit"/);
  });

  it('are converted once, and keep their ids, when they are written back', async () => {
    const teams = teamsOf();
    const team = await teams.create({ lead: { wallet: wallet() } });
    const before = await storedIn(teams);
    expect(before).toEqual({ lead: { wallet: stored } });
    for (const change of [
      () => team.set('lead.wallet', team.get('lead.wallet')),
      () => (team.lead.wallet = { ...team.get('lead.wallet') }),
      () => (team.lead.wallet.cards = team.lead.wallet.cards.filter(Boolean)),
    ]) {
      change();
      await team.save();
      expect(await storedIn(teams)).toEqual(before);
    }
    team.set('lead.wallet', wallet());
    await team.save();
    expect(await storedIn(teams)).toEqual({ lead: { wallet: stored } });
    for (const given of [wallet(), { ...team.lead.wallet }]) {
      await teams.updateOne({}, { $set: { 'lead.wallet': given } });
      expect(await storedIn(teams)).toEqual({ lead: { wallet: stored } });
    }
  });
});

describe('a renamed nested path, which gives an instance', () => {
  class Geo {
    @Field() lat!: number;
  }
  class Address {
    @Field() city!: string;
    @Field() @Optional() zip?: string;
    @Field() @Optional() pin?: string;
    @Field() geo!: Geo;
  }
  class User {
    @Rename('addr', { in: 'mongo' }) address!: Address;
  }
  const addr = { city: 'Oslo', pin: 'hush', legacy: 'kept', geo: { lat: 1 } };
  const storedAfter = async (change) => {
    const paths = {
      city: String,
      zip: String,
      pin: { type: String, select: false },
      legacy: String,
      geo: { lat: Number },
    };
    const users = modelOf(User, new Schema({ addr: paths }).plugin(mappedBy(User)));
    await users.collection.insertOne({ addr });
    const user = await users.findOne();
    await change(user);
    await user.save();
    return (await storedIn(users)).addr;
  };

  it('keeps what was not fetched or declared when it is assigned to itself', async () => {
    const stored = await storedAfter((user) => {
      user.address = user.address ?? {};
      expect(user.isModified()).toBe(false);
      user.address.city = 'Rome';
    });
    expect(stored).toEqual({ ...addr, city: 'Rome' });
  });

  it('follows a change to an instance that it gave before a part was set', async () => {
    const stored = await storedAfter(async (user) => {
      const { address } = user;
      for (let lat = 2; lat < 40; lat++) user.set('address.geo.lat', Number(user.address.geo.lat) + 1);
      await user.save();
      address.zip = '1';
    });
    expect(stored).toEqual({ ...addr, zip: '1', geo: { lat: 39 } });
  });

  it('no longer follows that instance once the whole has been replaced', async () => {
    const stored = await storedAfter((user) => {
      const { address } = user;
      user.set('address.city', 'Rome');
      user.address = { city: 'Paris', geo: { lat: 2 } };
      address.zip = '1';
    });
    expect(stored).toEqual({ city: 'Paris', geo: { lat: 2 } });
  });
});
