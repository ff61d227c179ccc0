import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { Long, ObjectId, UUID } from 'mongodb';
import { MODEL } from '../support/audited-models.js';
import { installed } from '../support/built-command.js';
import { describeReplicaSet, useDatabase } from '../support/database.js';

const { write, audit, report } = installed({ 'model.ts': MODEL }, ['mongodb']);
const USER = 'model.mjs#User';
const KEY = '3b241101-e2bb-4255-8caf-4136c566a962';
const CHECKED = ['--options', '{"constraints":true}'];

describe('audit of an export', () => {
  const causes = ({ groups }: any) =>
    groups.map(({ kind, path, examples: [at] }: any) => `${kind} ${path} ${at.line}:${at.column}`);

  it('reads each value exactly, in the canonical, relaxed and legacy forms', async () => {
    const common =
      '"price":{"$numberDecimal":"9.90"},"more":[{"$minKey":1},{"$timestamp":{"t":1,"i":1}},{"$regex":"a"}]';
    const binary = `"key":{"$binary":{"base64":"OyQRAeK7QlWMr0E2xWapYg==","subType":"04"}},"bytes":{"$binary":{"base64":"AQI=","subType":"00"}}`;
    const before = '{"$date":{"$numberLong":"-1000"}}';
    const lines = [
      `"long":{"$numberLong":"9007199254740993"},"int":{"$numberInt":"7"},"double":{"$numberDouble":"1E+21"},"dates":[{"$date":{"$numberLong":"1500"}},${before}],${binary}`,
      `"long":9007199254740993,"int":7.0,"double":1E+21,"dates":[{"$date":"1970-01-01T00:00:01.5Z"},${before}],${binary}`,
      `"long":9007199254740993,"int":7,"double":1e21,"dates":[{"$date":"1970-01-01T01:00:01.500+0100"},{"$date":-1000}],"key":{"$uuid":"${KEY}"},"bytes":{"$binary":"AQI=","$type":"00"}`,
    ].map((line) => `{${line},${common}}`);
    const file = write('values.json', [...lines, lines[1]!.replace('993', '992')].join('\n'));
    const result = await report(['model.cjs#Values', file, '--storage', ...CHECKED]);
    expect([result.checked, result.unreadable, causes(result)]).toEqual([4, 1, ['unreadable long 4:9']]);
  });

  const documents = [
    { _id: { $oid: '65f000000000000000000001' }, label: 'Ada' },
    { fullName: { $numberInt: '1' } },
  ];
  const [lines, pretty] = ['', '\t'].map((indent) =>
    documents.map((each) => JSON.stringify(each, null, indent)),
  );
  it.each([
    ['lines', lines!.join('\n'), '2:13', '1:1'],
    ['--jsonArray', `[${lines!.join()}]`, '1:72', '1:2'],
    ['--pretty', pretty!.join('\n'), '8:14', '1:1'],
    ['--jsonArray --pretty', `[${pretty!.join(',\n')}]`, '8:14', '1:2'],
  ])('places the causes of %s', async (_, text, unreadable, outdated) => {
    const result = await report([USER, write('export.json', text), '--storage']);
    expect(result).toMatchObject({ status: 1, checked: 2, outdated: 1, unreadable: 1 });
    expect(causes(result)).toEqual([`unreadable fullName ${unreadable}`, `outdated fullName ${outdated}`]);
  });

  it('refuses a malformed wrapper, which the driver would read as another value', async () => {
    const wrappers = [
      ...[{ $numberInt: '1.5' }, { $numberInt: '2147483648' }, { $numberLong: '9223372036854775808' }],
      ...[
        { $numberDouble: '1,5' },
        { $numberDecimal: 'x' },
        { $oid: 'hunter2' },
        { $oid: null },
        { $uuid: 'x' },
      ],
      ...[{ $date: '2026-02-30T00:00:00Z' }, { $date: '01/02/2026' }, { $date: '2026-02-01T00:00:00' }],
      { $date: '2026-03-01 09:30:00Z' },
      ...[{ $binary: { base64: '?', subType: '00' } }, { $numberInt: '1', more: 1 }],
    ];
    const text = wrappers.map((extra) => JSON.stringify({ fullName: 'a', extra })).join('\n');
    const result = await report([USER, write('malformed.json', text), '--storage']);
    expect(result.unreadable).toBe(wrappers.length);
    expect(result.groups[0].message).toBe('must be a well-formed $date, such as 2026-03-01T09:30:00Z');
    expect(result.groups).toContainEqual(
      expect.objectContaining({ path: 'extra', message: 'must be a well-formed $oid', count: 2 }),
    );
  });

  it('finds the driver inside Mongoose', async () => {
    const file = withMongoose.write('export.json', lines![0]!);
    expect(await withMongoose.report([USER, file, '--storage'])).toMatchObject({ status: 0, outdated: 1 });
  });
  const withMongoose = installed({ 'model.ts': MODEL }, ['mongoose']);
});

describe('audit with no server', () => {
  let host: string;
  beforeAll(async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
    await once(server.close(), 'close');
  });

  it.each([
    ['mongodb://ada:hunter2@HOST/shop', 'Cannot connect to MongoDB: connect ECONNREFUSED 127.0.0.1'],
    ['mongodb://ada:hunter2@HOST/?w=1', 'The URI names no database.'],
    ['mongodb://HOST', 'The URI names no database.'],
    ['mongodb://ada:x@hunter2@HOST/shop', 'write @ as %40'],
    ['mongodb://ada:1/hunter2@HOST/shop', 'write @ as %40'],
    ['mongodb://ada:hunter2%@HOST/shop', 'The URI is not valid'],
    ['mongodb://ada:hunter2@HOST/shop?nope=1', 'The URI is not valid'],
    ['mongodb://HOST/shop?tlsCertificateKeyFilePassword=x&hunter2=y', 'The URI is not valid'],
    ['mongodb://HOST/shop?authMechanismProperties=AWS_SESSION_TOKEN:hunter2&w=', 'The URI is not valid'],
    ['ada:hunter2@HOST/shop', '--uri takes a connection string'],
  ])('exits 2 for %s, and keeps its secret', async (uri, message) => {
    const { status, out, err } = await audit([
      USER,
      '--uri',
      uri.replace('HOST', host),
      '--collection',
      'users',
    ]);
    expect({ status, out, err }).toEqual({ status: 2, out: '', err: expect.stringContaining(message) });
    expect(err).not.toContain('hunter2');
  });

  it('masks a URI that stands in the place of a file or a model', async () => {
    const uri = `mongodb://ada:hunter2@${host}/shop`;
    for (const args of [
      [USER, uri],
      [uri, 'file'],
      [`${uri}#User`, 'file'],
      [USER, `--url=${uri}`],
    ]) {
      const { status, err } = await audit(args);
      expect([status, err.includes('hunter2')]).toEqual([2, false]);
    }
  });

  it('reports a faulty model first', async () => {
    const { err } = await audit([
      'model.cjs#Faulty',
      '--uri',
      `mongodb://${host}/shop`,
      '--collection',
      'users',
    ]);
    expect(err).toContain('Faulty.untyped');
  });
});

describeReplicaSet('audit of a collection', () => {
  const database = useDatabase();
  const uriOf = (name: string) => process.env.MONGODB_URI!.replace(/^(\w+:\/\/[^/?]+)[^?]*/, `$1/${name}`);
  const filled = async (documents: object[]) => {
    const collection = database.collection();
    await collection.insertMany(documents);
    const args = ['--uri', uriOf(database.db.databaseName), '--collection', collection.collectionName];
    return { collection, args };
  };
  const id = (last: number) => new ObjectId(`65f00000000000000000000${last}`);
  const users = () => [
    { _id: id(1), fullName: 'Ada' },
    { _id: id(2), label: 'Bo', stage: true },
    { _id: id(3), fullName: 'Cy', pins: { hunter2: 'hunter2' } },
  ];

  it('prints the causes, and writes nothing', async () => {
    const { collection, args } = await filled(users());
    const { status, out } = await audit([USER, ...args]);
    expect(status).toBe(1);
    expect(out).toMatch(/^ +1 +unreadable +pins\.\* must be an integer.* 65f000000000000000000003$/m);
    expect(out).toMatch(/^ +1 +outdated +stage .* 65f000000000000000000002$/m);
    expect(out).toMatch(/\nChecked 3 documents: 1 unreadable, 1 outdated\.\n$/);
    expect(out).not.toContain('hunter2');
    expect(await collection.find().toArray()).toEqual(users());
  });

  it('upgrades under the options of the app', async () => {
    const { collection, args } = await filled([{ _id: id(1), label: 'Ada', tags: null }]);
    const { status, out } = await audit([
      USER,
      ...args,
      '--upgrade',
      '--options',
      '{"naming":"snake_case","nulls":"absent"}',
    ]);
    expect([status, out]).toEqual([0, expect.stringContaining('0 unreadable, 1 outdated, 1 upgraded.')]);
    expect(await collection.findOne()).toEqual({ _id: id(1), full_name: 'Ada', tags: null });
  });

  it('exits 1 after an upgrade that has left a document outdated', async () => {
    const { collection, args } = await filled([{ fullName: 'Ada' }, { label: 'Ada' }]);
    await collection.createIndexes([{ key: { fullName: 1 }, unique: true }]);
    expect(await report([USER, ...args])).toMatchObject({ status: 0, outdated: 1 });
    expect(await report([USER, ...args, '--upgrade'])).toMatchObject({
      status: 1,
      unreadable: 0,
      upgraded: 0,
    });
  });

  it('gives each _id exactly, and none that is hidden', async () => {
    const ids = [id(1), Long.fromBigInt(9007199254740993n), new UUID(KEY), 'a\u009bb', 7];
    const { args } = await filled(ids.map((_id) => ({ _id })));
    const { groups } = await report(['model.cjs#Throwing', ...args]);
    const quiet = await report(['model.cjs#Throwing', ...args, '--options', '{"quoteValues":false}']);
    expect(quiet.groups[0].examples).toEqual([]);
    expect(groups[0].examples.map(({ id }: any) => id)).toEqual([
      ...[{ $oid: id(1).toHexString() }, { $numberLong: '9007199254740993' }, { $uuid: KEY }, 'a\u009bb', 7],
    ]);
    for (const [model, _id] of [
      ['Session', 'hunter2'],
      ['Grant', { token: 'hunter2' }],
    ] as const) {
      const hidden = await report([`model.cjs#${model}`, ...(await filled([{ _id }])).args]);
      expect(hidden.groups).toMatchObject([{ path: 'hits', examples: [] }]);
    }
  });

  it("withholds the message of what the model's code throws", async () => {
    const { args } = await filled([{ pin: 'hunter2' }]);
    const { status, out, err } = await audit(['model.cjs#Throwing', ...args, ...CHECKED]);
    expect(status).toBe(2);
    expect(out + err).toContain('TypeError');
    expect(out + err).not.toContain('hunter2');
  });

  it('stops an upgrade at Ctrl-C, and says what was done', async () => {
    const { collection, args } = await filled(Array.from({ length: 3500 }, () => ({ stage: true })));
    const stopped = await report(['model.cjs#Interrupting', ...args, '--upgrade']);
    const upgraded = await collection.countDocuments({ stage: 5 });
    expect(stopped).toMatchObject({ status: 130, complete: false, upgraded });
    expect(upgraded).toBeGreaterThan(0);
    expect(upgraded).toBeLessThan(3500);
  });

  it('exits 2 for a misspelt collection or database, and for a wrong password', async () => {
    await database.db.createCollection('users');
    const uri = uriOf(database.db.databaseName);
    for (const [given, name, message] of [
      [uri, 'user', 'has no collection "user". Did you mean "users"?'],
      [uriOf(`${database.db.databaseName}_x`), 'users', 'There is no database'],
      [uri.replace('//', '//ada:hunter2@'), 'users', 'Authentication failed'],
    ] as const) {
      const result = await audit([USER, '--uri', given, '--collection', name, '--upgrade']);
      expect(result).toEqual({ status: 2, out: '', err: expect.stringContaining(message) });
    }
  });
});
