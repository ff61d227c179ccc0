import fc from 'fast-check';
import {
  Check,
  CheckAsync,
  createMapper,
  Field,
  Flatten,
  Ignore,
  IgnoreUnknown,
  intersectionOf,
  MaxLength,
  Min,
  OmitIf,
  Optional,
  Output,
  pickOf,
  queryOf,
  redact,
  Rename,
  ServerOnly,
  Subtypes,
  t,
  Views,
  WriteOnly,
  type Class,
  type MapperOptions,
} from 'strict-mapper';
import { listedBy } from '../../../src/core/internal.js';
import { faults, issuesOf, messages, model, places, thrown } from '../../support/outcomes.js';
import { Customer, ID, Order, OrderQuery } from './orders.js';

const mapper = createMapper({ naming: 'snake_case' });
const attempt = (text: string, type: Class = OrderQuery, options?: MapperOptions) =>
  mapper.tryDeserialize(type, new URLSearchParams(text), { from: 'form', ...options });
const read = (text: string, type: Class = OrderQuery, options?: MapperOptions): any =>
  mapper.deserialize(type, new URLSearchParams(text), { from: 'form', ...options });
const filterBy = (type: Class, ...filter: string[]) => queryOf(type as Class<any>, { filter });

describe('a query', () => {
  it('has its defaults where nothing is sent, or a control is blank', () => {
    const empty = { filter: {}, sort: {}, limit: 20, offset: 0, total: false };
    expect({ ...read('') }).toStrictEqual(empty);
    expect({ ...read('sort=&fields=&limit=&offset=&after=&total=') }).toStrictEqual(empty);
    expect({ ...new OrderQuery() }).toStrictEqual(empty);
    expect(read('')).toBeInstanceOf(OrderQuery);
  });

  it('gives property names and instance values', () => {
    const query = read(
      'status=paid,sent&total[gte]=10&total=true&sort=-created_at,+total&fields=id,remark,parcel_weight_grams&limit=5&after=a-_9',
    );
    expect(query).toEqual({
      filter: { status: { in: ['paid', 'sent'] }, total: { gte: 10 } },
      sort: { createdAt: 'desc', total: 'asc' },
      fields: ['id', 'note', 'parcel'],
      limit: 5,
      offset: 0,
      after: 'a-_9',
      total: true,
    });
    expect(Object.keys(query.sort)).toEqual(['createdAt', 'total']);
  });

  it.each<[string, object]>([
    ['status=paid', { status: { eq: 'paid' } }],
    ['status=paid&status=new', { status: { in: ['paid', 'new'] } }],
    ['status[]=paid&status[]=new', { status: { in: ['paid', 'new'] } }],
    ['status[nin][0]=paid&status[nin][1]=new', { status: { nin: ['paid', 'new'] } }],
    ['status[in]=paid&status[ne]=new', { status: { in: ['paid'], ne: 'new' } }],
    ['remark=a,b', { note: { eq: 'a,b' } }],
    ['remark[in]=a,b&remark[in]=c', { note: { in: ['a,b', 'c'] } }],
    ['remark=', { note: { eq: '' } }],
    ['remark={"$ne":1}&tags=["a"]', { note: { eq: '{"$ne":1}' }, tags: { eq: '["a"]' } }],
    ['customer.home_city[prefix]=O.*', { 'customer.homeCity': { prefix: 'O.*' } }],
    ['customer[home_city][ne]=Oslo', { 'customer.homeCity': { ne: 'Oslo' } }],
    ['customer[exists]=false', { customer: { exists: false } }],
    ['customer.email=Bo@X.org', { 'customer.email': { eq: 'bo@x.org' } }],
    ['customer.email[contains]=@X', { 'customer.email': { contains: '@x' } }],
    ['parcel_weight_grams[gt]=0', { 'parcel.weightGrams': { gt: 0 } }],
    ['created_at[lt]=1970-01-01T00:00:01Z', { createdAt: { lt: new Date(1000) } }],
    [
      'price[lte]=0.10&serial=9223372036854775807',
      { price: { lte: '0.10' }, serial: { eq: 2n ** 63n - 1n } },
    ],
    [`id[gt]=${ID}&is_gift=false`, { id: { gt: ID }, isGift: { eq: false } }],
  ])('reads %s', (text, filter) => {
    expect(read(text).filter).toEqual(filter);
  });

  it.each([
    ['stauts=paid', 'unknown_key stauts'],
    ['createdAt[gt]=1', 'unknown_key createdAt'],
    ['status[gt]=paid', 'unknown_key status.gt'],
    ['total[prefix]=1', 'unknown_key total.prefix'],
    ['status[$ne]=paid', 'unknown_key status.$ne'],
    ['status[eq][x]=paid', 'unknown_key status.eq.x'],
    ['limit[gt]=1', 'unknown_key limit.gt'],
    ['customer=x', 'unknown_key customer'],
    ['customer.cty=x', 'unknown_key customer.cty'],
    ['__proto__[eq]=1', 'unknown_key __proto__'],
    ['constructor=1', 'unknown_key constructor'],
    ['status=', 'invalid_value status'],
    ['status=paid,lost', 'invalid_value status[1]'],
    ['status[eq]=paid,sent', 'invalid_value status.eq'],
    ['status=paid&status[eq]=new', 'duplicate_key status.eq'],
    ['total[gt]=1&total[gt]=2', 'duplicate_key total.gt'],
    ['total[gt]=', 'invalid_type total.gt'],
    ['total[gt]=1e999', 'precision_loss total.gt'],
    ['parcel_weight_grams=0', 'too_small parcel_weight_grams'],
    ['id=1', 'invalid_format id'],
    ['price=1,50', 'invalid_type price'],
    [`price=${'1'.repeat(35)}`, 'precision_loss price'],
    ['serial[lt]=9223372036854775808', 'precision_loss serial.lt'],
    ['remark[contains]=a%00', 'invalid_format remark.contains'],
    ['remark[exists]=maybe', 'invalid_type remark.exists'],
    ['sort=status', 'invalid_value sort'],
    ['sort=total,', 'invalid_value sort'],
    ['sort=total,-total', 'not_unique sort[1]'],
    ['sort=a,b,c,d,e,f', 'too_big sort'],
    ['fields=id,createdAt', 'invalid_value fields'],
    ['limit=0', 'too_small limit'],
    ['limit=101', 'too_big limit'],
    ['limit=1.5', 'invalid_type limit'],
    ['limit=1&limit=2', 'duplicate_key limit'],
    ['offset=-1', 'too_small offset'],
    ['offset=100001', 'too_big offset'],
    ['offset=1&after=a', 'custom offset'],
    ['after=a=', 'invalid_format after'],
    ['total=1', 'invalid_value total'],
  ])('refuses %s', (text, place) => {
    expect(places(attempt(text))).toEqual([place]);
  });

  it('has limits, and refuses what no query string could say', () => {
    expect(
      places(attempt(`remark=${'x'.repeat(1000)}&${'tags=a&'.repeat(100)}after=${'a'.repeat(8192)}`)),
    ).toEqual([]);
    expect(
      places(attempt(`remark=${'x'.repeat(1001)}&${'tags=a&'.repeat(101)}after=${'a'.repeat(8193)}`)),
    ).toEqual(['too_big remark', 'too_big tags', 'too_big after']);
    const body = { remark: '\ud800', status: { in: [] }, total: { gt: null }, tags: {}, sort: 1 };
    expect(places(mapper.tryDeserialize(OrderQuery, body))).toEqual([
      'invalid_format remark',
      'too_small status.in',
      'invalid_type total.gt',
      'invalid_type tags',
      'invalid_type sort',
    ]);
  });

  it('suggests what was meant', () => {
    expect(messages(attempt('stauts[in]=paid&total[gtee]=1&sort=-createdAt&total=10'))).toEqual([
      expect.stringContaining('did you mean "status"?'),
      expect.stringContaining('did you mean "gte"?'),
      expect.stringContaining('did you mean "created_at"?'),
      'must be true or false; to filter by it, write total[eq]',
    ]);
  });

  it('gives a query or issues for any keys and values', () => {
    const names = [
      'status',
      'total',
      'remark',
      'price',
      'serial',
      'customer',
      'home_city',
      'sort',
      'fields',
      'limit',
    ];
    const step = fc.constantFrom(
      ...names,
      'eq',
      'in',
      'gte',
      'prefix',
      'exists',
      '0',
      '',
      '__proto__',
      '\0filter',
    );
    const key = fc
      .array(step, { minLength: 1, maxLength: 3 })
      .map(([first = '', ...rest]) => first + rest.map((each) => `[${each}]`).join(''));
    const value = fc.oneof(
      fc.constantFrom(...names, 'paid', '1', '1e400', 'true', ''),
      fc.jsonValue({ maxDepth: 2 }),
    );
    fc.assert(
      fc.property(fc.dictionary(key, value, { maxKeys: 3 }), (input) => {
        const result = mapper.tryDeserialize(OrderQuery, input, { from: 'form' });
        expect(result.ok ? result.value instanceof OrderQuery : result.issues.length > 0).toBe(true);
      }),
    );
  });

  it('is written as a client sends it', () => {
    const query = read(
      'status=paid,sent&remark[in]=a,b&created_at[gt]=1970-01-01T00:00:00Z&sort=-total&fields=remark&total=true',
    );
    const written = mapper.serialize(query, { side: 'client' });
    expect(written).toEqual({
      'status[in]': ['paid', 'sent'],
      'remark[in]': ['a,b'],
      'created_at[gt]': '1970-01-01T00:00:00.000Z',
      sort: '-total',
      fields: 'remark',
      limit: 20,
      total: true,
    });
    expect(mapper.deserialize(OrderQuery, written)).toEqual(query);
    expect(redact(query)).toEqual({ ...query });
    query.filter = { status: { in: [] } };
    expect(thrown(() => mapper.serialize(query))).toEqual(['too_small ["status[in]"]']);
  });

  it('names its controls by the naming', () => {
    const query = read('Limit=1&Total[gt]=1', OrderQuery, { naming: 'PascalCase' });
    expect(query).toMatchObject({ limit: 1, filter: { total: { gt: 1 } } });
    expect(listedBy(query)).toMatchObject({ type: Order, keys: { after: 'After' } });
    expect(listedBy(new OrderQuery()).keys.after).toBe('after');
    expect(faults(() => listedBy({ ...query }))).toEqual([expect.stringContaining('queryOf')]);
  });

  it('reaches a field with the name of a control by its operators', () => {
    const names = ['sort', 'fields', 'limit', 'offset', 'after', 'total'];
    const type = model(Object.fromEntries(names.map((name) => [name, [Field(t.int)]])));
    const query = read(
      `limit=3&sort=-sort&${names.map((name) => `${name}[eq]=1`).join('&')}`,
      queryOf(type, { filter: names, sort: names }),
    );
    expect(query).toMatchObject({ limit: 3, sort: { sort: 'desc' } });
    expect(query.filter).toEqual(Object.fromEntries(names.map((name) => [name, { eq: 1 }])));
  });

  it('takes its own limits, and refuses faulty options', () => {
    expect(new (queryOf(Order, { limit: { max: 10 } }))().limit).toBe(10);
    expect(read('limit=500', queryOf(Order, { limit: { default: 500 } })).limit).toBe(500);
    for (const options of [
      { filters: [] },
      { sort: 'id' },
      { limit: 5 },
      { limit: { max: 0 } },
      { limit: { default: 9, max: 8 } },
    ])
      expect(faults(() => queryOf(Order, options as never))).toHaveLength(1);
    expect(faults(() => queryOf(undefined as never))).toEqual([expect.stringContaining('circular import')]);
  });
});

describe('the type of a path', () => {
  class Cents {
    constructor(readonly count: number) {}
  }
  class User {
    @Field(t.objectId) id!: string;
  }
  const Thing = model({
    size: [Field(t.enum(['s', 'other'], { fallback: 'other', caseInsensitive: true, name: 'Size' }))],
    rank: [Field(t.fallback(t.int, 0))],
    cost: [
      Field(t.codec(t.int, { decode: (count) => new Cents(count), encode: ({ count }: Cents) => count })),
    ],
    owner: [Field(t.ref(User))],
    name: [Field(t.nullable(String)), MaxLength(3), CheckAsync(() => Promise.resolve(false))],
    labels: [Field(t.record(Number))],
    people: [Field([Customer])],
    made: [Field(Date), Min(() => new Date()), Rename(['meta', 'at'])],
    extra: [Field(t.json)],
  });
  const Query = filterBy(
    Thing,
    'size',
    'rank',
    'cost',
    'owner',
    'name',
    'labels.red',
    'people.homeCity',
    'made',
    'extra',
  );

  it('reads its values, with no checks and no bound that moves', () => {
    const text = `size=S&cost[gte]=5&owner=${ID},${ID}&name=abc&name[gt]=abcd&labels.red=1&people.home_city=x&meta.at=1970-01-01T00:00:00Z`;
    expect(read(text, Query).filter).toStrictEqual({
      size: { eq: 's' },
      cost: { gte: new Cents(5) },
      owner: { in: [ID, ID] },
      name: { eq: 'abc', gt: 'abcd' },
      'labels.red': { eq: 1 },
      'people.homeCity': { eq: 'x' },
      made: { eq: new Date(0) },
    });
  });

  it('uses no fallback', () => {
    expect(places(attempt('extra[eq]=1&size=xl&rank=first&name=abcd', Query))).toEqual([
      'unknown_key extra.eq',
      'invalid_value size',
      'invalid_type rank',
      'too_big name',
    ]);
  });

  it('must be one value for a sort', () => {
    const sort = ['people.homeCity', 'labels', 'extra', 'owner.id', 'sise'];
    expect(faults(() => read('', queryOf(Thing, { sort })))).toEqual([
      expect.stringContaining('"people.homeCity": it is in a list'),
      expect.stringContaining('"labels": it is not a single value'),
      expect.stringContaining('"extra": it is not a single value'),
      expect.stringContaining('behind a reference'),
      expect.stringContaining('did you mean "size"?'),
    ]);
  });
});

describe('subtypes', () => {
  @Subtypes(() => ({ card: Card, bank: Bank }), { tag: 'type' })
  class Payment {
    @Min(1) amount!: number;
  }
  class Card extends Payment {
    @Field() lastFour!: string;
    @Field() code!: string;
  }
  class Bank extends Payment {
    @Optional() @ServerOnly() code?: string;
  }

  it('can be asked for their tag and their own fields', () => {
    const query = read(
      'type=card,bank&last_four=1&amount[gt]=1&fields=last_four',
      filterBy(Payment, 'type', 'lastFour', 'amount'),
    );
    expect(query.filter).toEqual({
      type: { in: ['card', 'bank'] },
      lastFour: { eq: '1' },
      amount: { gt: 1 },
    });
    expect(query.fields).toEqual(['lastFour']);
  });

  it('share the rules of an inherited field', () => {
    expect(places(attempt('amount=0', filterBy(Payment, 'amount')))).toEqual(['too_small amount']);
  });

  it('are named by their place in a wrapper', () => {
    @Subtypes(() => ({ cat: Cat, dog: Dog }), { tag: 'kind', content: 'data' })
    class Pet {
      @Field() petName!: string;
    }
    class Cat extends Pet {}
    class Dog extends Pet {}
    const Owner = model({
      pet: [Field(Pet)],
      any: [Field(t.tagged({ a: Customer, b: pickOf(Customer, ['homeCity']) }))],
    });
    expect(
      read('pet.kind=dog&pet.data.pet_name[prefix]=R', filterBy(Owner, 'pet.kind', 'pet.petName')).filter,
    ).toEqual({
      'pet.kind': { eq: 'dog' },
      'pet.petName': { prefix: 'R' },
    });
    expect(faults(() => read('', filterBy(Owner, 'any.homeCity')))).toEqual([
      expect.stringContaining('different keys'),
    ]);
  });

  it('hide a path if any of them does', () => {
    expect(faults(() => read('', filterBy(Payment, 'code')))).toEqual([
      expect.stringContaining('Bank.code is hidden'),
    ]);
  });
});

describe('a bare day', () => {
  it.each(['', '[eq]', '[ne]', '[in]', '[nin]', '[lte]', '[gt]'])(
    'is refused for created_at%s',
    (operator) => {
      expect(messages(attempt(`created_at${operator}=2026-03-01`))).toEqual([
        expect.stringContaining('use gte with the first and lt with the day after'),
      ]);
      expect(places(attempt(`created_at${operator}=2026-03-01T00:00:00Z`))).toEqual([]);
    },
  );

  it('starts at midnight UTC for gte and lt', () => {
    expect(read('created_at[gte]=2026-03-01&created_at[lt]=2026-03-02').filter).toEqual({
      createdAt: { gte: new Date('2026-03-01T00:00:00Z'), lt: new Date('2026-03-02T00:00:00Z') },
    });
  });

  it('is the value of a field that holds days', () => {
    const Query = filterBy(model({ on: [Field(t.dateOnly)] }), 'on');
    expect(places(attempt('on[lte]=2026-03-01&on=2026-03-01', Query))).toEqual([]);
  });
});

describe('a near miss', () => {
  it('below a listed object gets a suggestion, and the object itself a way to ask', () => {
    for (const key of ['customer.home_cit', 'customer.home_cit[prefix]', 'customer[home_cit]'])
      expect(messages(attempt(`${key}=Oslo`))).toEqual([expect.stringContaining('did you mean "home_city"')]);
    expect(messages(attempt('customer=x'))).toEqual([
      expect.stringContaining('use customer[exists] or customer.home_city or customer.email'),
    ]);
  });

  it('of an empty list is told so', () => {
    const body = { status: [], tags: { nin: [] }, fields: [], sort: [] };
    expect(places(mapper.tryDeserialize(OrderQuery, body))).toEqual([
      'too_small status',
      'too_small tags.nin',
      'too_small fields',
    ]);
  });

  it('is none where a control says nothing', () => {
    expect(read('offset=0&after=a')).toMatchObject({ offset: 0, after: 'a' });
    const body = { after: null, offset: 5, limit: null, fields: null, sort: null, total: null };
    expect({ ...mapper.deserialize(OrderQuery, body) }).toStrictEqual({ ...new OrderQuery(), offset: 5 });
  });
});

describe('what is hidden', () => {
  it("cannot be listed under a class's @OmitIf that looks at the object", () => {
    @OmitIf((_, self: Masked) => self.isPrivate)
    class Masked {
      @Field() city!: string;
      @Field() isPrivate!: boolean;
    }
    @OmitIf((value) => value === null)
    class Tidy {
      @Field() city!: string;
    }
    const queriesOf = (type: Class<{ city: string }>) => [
      filterBy(type, 'city'),
      queryOf(pickOf(type, ['city']), { sort: ['city'] }),
      filterBy(model({ homes: [Field([type])] }), 'homes.city'),
    ];
    for (const Query of queriesOf(Masked))
      expect(faults(() => read('', Query))).toEqual([expect.stringContaining("its class's @OmitIf")]);
    for (const Query of queriesOf(Tidy)) expect(places(attempt('', Query))).toEqual([]);
  });

  it.each([
    ['write-only', WriteOnly()],
    ['server-only', ServerOnly()],
    ['ignored', Ignore()],
    ['masked', Output(() => undefined)],
    ['omitted', OmitIf(() => true)],
  ])('cannot be listed if it is %s, at any step', (_, hide) => {
    const Inner = model({ code: [Field(String), Optional(), hide] });
    const Outer = model({ inner: [Field([Inner])], home: [Field(Customer), Optional(), hide] });
    expect(
      faults(() => read('', queryOf(Outer, { filter: ['inner.code'], sort: ['home.homeCity'] }))),
    ).toEqual([
      expect.stringMatching(/cannot filter by "inner.code": Model.code is (hidden|masked)/),
      expect.stringMatching(/cannot sort by "home.homeCity": Model.home is (hidden|masked)/),
    ]);
  });

  it('cannot be listed through a getter', () => {
    expect(faults(() => read('', filterBy(Order, 'label')))).toEqual([
      expect.stringContaining('is a getter'),
    ]);
  });

  it('is as unknown outside its view as a name that does not exist', () => {
    const issuesFor = (name: string) =>
      JSON.stringify(issuesOf(attempt(`${name}[gt]=1&sort=${name}&fields=${name}`))).replaceAll(name, '?');
    expect(issuesFor('cost_price')).toBe(issuesFor('qqqq_qqqqq'));
    expect(issuesFor('door_code')).toBe(issuesFor('qqqq_qqqq'));
    expect(issuesFor('cost_pricx') + issuesFor('door_codx')).not.toMatch(/cost|door/);
    expect(
      read('cost_price[gt]=1&sort=cost_price&fields=cost_price', OrderQuery, { view: 'admin' }),
    ).toMatchObject({
      filter: { costPrice: { gt: 1 } },
      sort: { costPrice: 'asc' },
      fields: ['costPrice'],
    });
  });

  it('stays so inside a flattened model', () => {
    const Inner = model({
      open: [Field(String)],
      rare: [Field(String), Views('a')],
      pin: [Field(String), WriteOnly()],
    });
    const Query = filterBy(model({ inner: [Field(Inner), Flatten()] }), 'inner.open', 'inner.rare');
    expect(issuesOf(attempt('x=1&fields=x', Query)).map(({ params }: any) => params.allowed.join())).toEqual([
      'open,sort,fields,limit,offset,after,total',
      'open',
    ]);
  });

  it('needs the view of each step', () => {
    const Inner = model({ code: [Field(String), Views('a', 'b')] });
    const Query = filterBy(model({ inner: [Field(Inner), Views('c')] }), 'inner.code');
    const results = [['a'], ['c'], ['b', 'c']].map((view) => attempt('inner.code=x', Query, { view }).ok);
    expect(results).toEqual([false, false, true]);
  });
});

describe('a subclass', () => {
  class Range {
    @Field() min!: number;
  }
  @Check(
    (query: Search) =>
      query.searchText === undefined || query.filter.status !== undefined || 'needs a status',
  )
  class Search extends OrderQuery {
    @Optional() searchText?: string;
    @Optional() range?: Range;

    constructor() {
      super();
      this.sort = { createdAt: 'desc' };
    }
  }

  it('adds fields, checks and a default sort', () => {
    expect(read('search_text=a&range[min]=1&status=new', Search)).toMatchObject({
      searchText: 'a',
      range: { min: 1 },
      sort: { createdAt: 'desc' },
    });
    expect(read('sort=total', Search).sort).toEqual({ total: 'asc' });
    expect(messages(attempt('search_text=a', Search))).toEqual(['needs a status']);
    expect(places(attempt('search_txt=a&status=x&range[min]=x', Search))).toEqual([
      'unknown_key search_txt',
      'invalid_value status',
      'invalid_type range.min',
    ]);
  });

  it('may allow other keys, but no other operators', () => {
    @IgnoreUnknown()
    class Loose extends OrderQuery {}
    expect(places(attempt('utm=1&%00filter[status][eq]=x&status[eg]=new', Loose))).toEqual([
      'unknown_key status.eg',
    ]);
    expect(places(attempt('utm=1', OrderQuery, { unknown: 'strip' }))).toEqual(['unknown_key utm']);
  });

  it('cannot take what the list reads', () => {
    class Faulty extends OrderQuery {
      @Optional() status?: string;
      @Field() @Rename('size') override limit: number = 1;

      constructor() {
        super();
        this.sort = { costPrice: 'asc' };
        this.filter = { total: { gt: 0 } };
      }
    }
    expect(faults(() => read('', Faulty))).toEqual([
      expect.stringContaining('Faulty: declares limit'),
      expect.stringContaining('the key "status"'),
      expect.stringContaining('sorts by "costPrice" by default'),
      expect.stringContaining('default filter'),
    ]);
  });

  it('is no query once it is derived', () => {
    expect(places(attempt('status=new&min=1', intersectionOf(OrderQuery, Range)))).toEqual([
      'unknown_key status',
    ]);
  });
});
