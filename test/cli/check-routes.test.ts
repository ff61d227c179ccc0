import { project } from '../support/cli-project.js';

const MODELS = `
import { Coerce, Enum, Field, Optional, Output, partialOf, pickOf, Rename, ServerOnly, Subtypes, t, WritableBy, WriteOnly } from 'strict-mapper';
export enum Status { Open = 'open', Paid = 'paid' }
export class Line { @Field() sku: string; @Field(t.decimal) price: string; }
export class Order {
  @Field(t.objectId) @Rename('_id', { in: 'mongo' }) id: string;
  @Enum(Status) status: Status;
  @Field() placedAt: Date;
  @Field([Line]) lines: Line[];
  @Field() @Optional() note?: string;
  @Field(t.int) @Optional(1) count: number;
  @Field() @WriteOnly() pin: string;
  @Field() get size(): number { return this.lines.length; }
  cancel(): void {}
}
export class Rush extends Order { @Field() by: Date; }
export class Summary extends pickOf(Order, ['id', 'status']) {}
export class Draft extends partialOf(Order) {}
export class Total { @Field() sum: number; @Field() @Coerce() tax: number; @Field() @Output(() => 'a') label: string; }
export class Filter { @Field() @Optional() text?: string; }
export class Tree { @Field() name: string; @Field(() => [Tree]) children: Tree[]; }
export class Page<T> { @Field([t.param(0)]) items: T[]; }
@Subtypes(() => [Cat, Dog]) export class Pet { @Field() name: string; }
export class Cat extends Pet { @Field() lives: number; }
export class Dog extends Pet { @Field() tricks: number; }
export class Hook { @Field() event: string; @Field() data: Line; @Field() subscribe: boolean; }
export class Account { @Field() name: string; @Field() @ServerOnly() banned: boolean; @Field() @WritableBy('admin') limit: number; }
export class Card { @Field(t.literal('card')) kind: 'card'; @Field() last: string; }
export interface Row { id: string; status: string; placedAt: string; lines: { sku: string; price: number }[]; more: 1 }
export type UserId = string & { readonly __brand: 'user' };
`;
const IMPORTS = `
import { Body, DefaultValuePipe, HttpCode, Param, Query, Res, Sse, StreamableFile } from '@nestjs/common';
import { SubscribeMessage, type WsResponse } from '@nestjs/websockets';
import type { Document, HydratedDocument, Model, Types } from 'mongoose';
import { of, type Observable } from 'rxjs';
import { standardSchema, t, type PatchOf } from 'strict-mapper';
import { FormBody, JsonBody, ParseAsPipe, QueryParams, Returns } from 'strict-mapper/nest';
import { Account, Card, Cat, Dog, Draft, Filter, Hook, Line, Order, Page, Pet, Rush, Status, Summary, Total, Tree, type Row, type UserId } from './models';
declare const orders: Model<Order>;
declare const lines: Model<Line>;
declare const own: any;
const anId = new ParseAsPipe(t.objectId);
`;
const returning = (type: string, result: string, more = '') =>
  `${more} @Returns(${type}) run(): ${result} { return own; }`;
const taking = (parameter: string) => `run(${parameter}) {}`;

const SOUND = [
  ...[
    'Order',
    'Rush',
    'Row',
    'Promise<Row | null>',
    'Observable<Order>',
    'Promise<Observable<Row>>',
    'any',
    'unknown',
    'object',
  ]
    .concat(
      'Record<string, unknown>',
      'HydratedDocument<Order>',
      "Omit<Order, 'pin' | 'count' | 'size'>",
      'Partial<Order>',
    )
    .concat(
      'StreamableFile',
      'Uint8Array',
      'never',
      'Document',
      'Promise<any>',
      'Observable<any>',
      'Order & Document',
    )
    .concat('{ _id: Types.ObjectId; status: Status; placed_at: Date; lines: Promise<Line[]> }')
    .map((result) => returning('Order', result)),
  ...[
    'Order[]',
    'readonly Row[]',
    'Promise<Rush[]>',
    'AsyncGenerator<Order | string>',
    'Set<Order>',
    'never[]',
  ].map((result) => returning('[Order]', result)),
  returning('Summary', 'Order'),
  returning('Summary', '{ id: Types.ObjectId; status: Status }'),
  returning('Draft', '{ id: string }'),
  returning('() => Order', 'Order'),
  returning('Total', '{ sum: number; tax: string }'),
  returning('Tree', '{ name: string; children: Tree[] }'),
  returning('Pet', 'Cat | Dog'),
  returning('t.union(Line, Total)', 'Line | Total'),
  returning('t.generic(Page<Order>, Order)', '{ items: Row[] }'),
  returning('t.record(Line)', '{ a: Line }'),
  returning('t.json', 'Order'),
  returning('t.nullable(Order)', 'Promise<void>'),
  returning('String', 'UserId'),
  returning('Order', 'void', '@HttpCode(204)'),
  returning('Order', 'Order | Line', '@Returns(Line, { status: 202 })'),
  returning('Order', 'Observable<{ data: Order } | { data: "" }>', '@Sse()'),
  returning('Order', 'Observable<Order | { comment: string }>', '@Sse()'),
  returning('Order', 'WsResponse<Order>', "@SubscribeMessage('a')"),
  returning('Hook', 'Hook'),
  returning('Account', '{ name: string; limit: number }'),
  returning("t.tagged('kind', { card: Card })", '{ last: string }'),
  returning('own', 'Line'),
  returning('[Order]', 'any[]'),
  '@Returns(Order) run() { return orders.findOne().lean(); }',
  '@Returns(Order) run() { return orders.findById(1).orFail().exec(); }',
  '@Returns(Order) async run() { return (await orders.create(own as Order)).toObject(); }',
  '@Returns(Order) async run() { return (await orders.findOne())?.toJSON(); }',
  '@Returns([Order]) run() { return orders.find().lean().cursor(); }',
  "@Returns([Order]) run() { return orders.find().populate<{ lines: Line[] }>('lines').lean(); }",
  "@Sse() @Returns(Line) run() { return of({ type: 'ping' }, { data: {} }, { data: { sku: 'a', price: '1' } }); }",
  '@Returns(t.int) run() { return orders.countDocuments(); }',
  '@Returns([Order]) run() { return orders.find(); }',
  '@Returns([Summary]) async run() { return await orders.aggregate([]); }',
  '@Returns(Order) run(@Res() response: any) {}',
  '@Returns(Order) run() { throw new Error(); }',
  '@Returns(Order) run<T>(): T { return own; }',
  ...[
    '@JsonBody([Order]) x: readonly Order[]',
    '@JsonBody([Order]) x: Iterable<Order>',
    '@JsonBody(Rush) x: Order',
    '@JsonBody(Order) x: Summary',
    '@JsonBody(Line) x: { sku: string }',
    '@JsonBody(t.patch(Order)) x: PatchOf<Order>',
    '@JsonBody(t.patch(Order)) x: Partial<Order>',
    '@JsonBody(Pet) x: Cat | Dog',
    '@JsonBody(t.json) x: Row',
    '@JsonBody(t.unknown) x: Row',
    '@JsonBody(t.generic(Page, Line)) x: Page<Line>',
    '@JsonBody(t.tuple(String, t.int)) x: [string, number]',
    '@JsonBody(t.map(String, Line)) x: ReadonlyMap<string, Line>',
    '@JsonBody(Order, { optional: true }) x?: Order',
    '@JsonBody(t.nullable(Order)) x: Order | null',
    '@JsonBody([String]) x: unknown',
    '@JsonBody([String]) x: any[]',
    '@JsonBody([t.unknown]) x: Row[]',
    '@JsonBody(own) x: Order',
    '@JsonBody(() => Order) x: Order',
    "@JsonBody({ view: 'admin' }) x: Account",
    '@JsonBody(t.bytes) x: Buffer',
    '@JsonBody(t.union(Line, Total)) x: Line | Total',
    "@Query('x', new ParseAsPipe(t.ref(() => Order))) x: string",
    '@QueryParams(t.record(t.int)) x: Record<string, number>',
    "@Param('x', anId) x: UserId",
    "@Query('x', new ParseAsPipe(Boolean)) x: boolean",
    "@Query('x', new ParseAsPipe(Date)) x: Date",
    "@Query('x', new ParseAsPipe(t.set(t.uuid))) x: Set<UserId>",
    "@Query('x', new ParseAsPipe(t.enum(Status))) x: Status",
    "@Query('x', new ParseAsPipe(t.enum(['open', 'paid']))) x: Status",
    "@Query('x', new ParseAsPipe(t.int, { optional: true })) x: number = 1",
    "@Query('x', new DefaultValuePipe(1), new ParseAsPipe(t.int, { optional: true })) x: number",
    "@Param('x', anId, own) x: Order",
  ].map(taking),
];

const UNSOUND = [
  [returning('Order', 'Line'), '@Returns(Order): id is missing'],
  [returning('Order', 'Promise<Summary>'), 'placedAt is missing'],
  [returning('Order', 'Observable<Line>'), 'id is missing'],
  [returning('Order', 'Order | { error: string }'), 'id is missing'],
  [returning('Order', 'Order[]'), 'it is Order[], not Order'],
  [returning('Order', 'string'), 'it is string, not Order'],
  [returning('Order', 'Promise<void>'), 'returns nothing'],
  [returning('Order', "Omit<Row, 'lines'> & { lines: { sku: string }[] }"), 'lines[].price is missing'],
  [returning('[Order]', 'Order'), 'it is Order, not Order[]'],
  [returning('[Order]', 'AsyncGenerator<Line>'), 'id is missing'],
  [returning('Rush', 'Order'), 'by is missing'],
  [returning('Summary', '{ id: string }'), 'status is missing'],
  [returning('Line', '{ sku: number; price: string }'), 'sku is number, not string'],
  [returning('Total', '{ sum: string; tax: string }'), 'sum is string, not number'],
  [returning('t.generic(Page<Order>, Order)', '{ items: Line[] }'), 'items[].id is missing'],
  [returning('Order', 'Observable<{ data: Line }>', '@Sse()'), 'id is missing'],
  [returning('Order', 'WsResponse<Line>', "@SubscribeMessage('a')"), 'id is missing'],
  [returning('Order', "{ event: 'placed'; data: Order }"), 'id is missing'],
  [returning('() => Order', 'Line'), 'id is missing'],
  [returning('Account', '{ name: string }'), 'limit is missing'],
  ['@Returns([Order]) run() { return lines.find().lean(); }', 'status is missing'],
  ['@Returns(Order) run() { return lines.findOne(); }', 'status is missing'],
  ["@Returns(Line) run() { return own ? { sku: 'a', price: '1' } : { error: 'a' }; }", 'sku is missing'],
  ['@Returns(Order) run() { return orders.find(); }', 'not Order'],
  [taking('@JsonBody([String]) x: Order'), 'is declared as Order, but read as [String].'],
  [taking('@JsonBody(Order) x: Order[]'), 'but read as Order.'],
  [taking('@JsonBody([Line]) x: Order[]'), '[].id is missing'],
  [taking('@JsonBody(Order) x: Rush'), 'by is missing'],
  [taking('@JsonBody(t.patch(Line)) x: Line'), 'sku may be absent'],
  [taking('@JsonBody(t.union(Line, Total)) x: Line'), 'sku is missing'],
  [taking('@JsonBody(t.nullable(Line)) x: Line'), 'which takes null'],
  [taking('@JsonBody({ optional: true }) x: Line'), 'is read as optional'],
  [taking('@JsonBody(() => Line) x: Order'), 'id is missing'],
  [taking('@JsonBody(t.record(t.int)) x: Map<string, number>'), 'but read as t.record(t.int)'],
  [taking('@JsonBody(t.map(String, t.int)) x: Record<string, number>'), 'but read as t.map(String, t.int)'],
  ["@Returns(Line) run() { return { sku: 'a', price: 1.5 }; }", 'price is a number'],
  [taking('@FormBody(Line) x: Filter'), 'but read as Line.'],
  [taking('@QueryParams(t.record(t.int)) x: Record<string, string>'), 'an item is number, not string'],
  [taking('@Body({ schema: standardSchema([Line]) }) x: Line'), 'but read as [Line].'],
  [taking("@Param('x', new ParseAsPipe(t.int)) x: string"), 'is declared as string, but read as t.int.'],
  [taking("@Param('x', anId) x: number"), 'but read as t.objectId.'],
  [taking("@Query('x', new ParseAsPipe(String)) x: Status"), 'but read as String.'],
  [taking("@Query('x', new ParseAsPipe(t.set(t.int))) x: number[]"), 'but read as t.set(t.int).'],
  [taking("@Query('x', new ParseAsPipe(t.int, { optional: true })) x: number"), 'is read as optional'],
] as const;

const routes = [...SOUND, ...UNSOUND.map(([code]) => code)];
const { out } = await project(
  {
    'models.ts': MODELS,
    'routes.ts': IMPORTS + routes.map((code, index) => `class C${index} { ${code} }\n`).join(''),
  },
  { lib: ['es2023', 'esnext.disposable'] },
).run(['check']);
const findingsOn = (code: string) =>
  out.split('\n').filter((line) => line.includes(` C${routes.indexOf(code)}.run`));

describe("a route's types", () => {
  it.each(SOUND)('agree in %s', (code) => {
    expect(findingsOn(code)).toEqual([]);
  });

  it.each(UNSOUND)('disagree in %s', (code, why) => {
    expect(findingsOn(code)).toEqual([expect.stringContaining(why)]);
    expect(findingsOn(code)[0]).toMatch(code.includes('@Returns') ? /\[returns\]$/ : /\[argument-type\]$/);
  });
});

describe('a restriction that holds only in JSON', () => {
  const USER = `
    import { createMapper, Field, Ignore, ReadOnly, Rename, serialize, ServerOnly, WriteOnly } from 'strict-mapper';
    import { mongoMapper } from 'strict-mapper/mongo';
    import { Returns, StrictJsonModule } from 'strict-mapper/nest';
    export class User {
      @Field() @Ignore({ in: 'json' }) banned: boolean;
      @Field() @WriteOnly({ in: ['json'] }) pin: string;
      @Field() @ServerOnly() @ReadOnly({ in: 'json' }) kept: string;
      @Field() @ReadOnly() id: string;
      @Field() @Ignore({ in: 'mongo' }) draft: string;
      @Field() @Ignore({ in: ['json', 'v1'] }) both: string;
      @Field() @Ignore({ in: 'json' }) @Rename('old', { in: 'v1' }) meant: string;
    }\n`;
  const check = async (code: string) =>
    (await project({ 'a.ts': USER + code }).run(['check'])).out.split('\n').slice(0, -1);

  it('is pointed out where another representation faces clients', async () => {
    expect(await check("createMapper({ representation: 'v1' });")).toEqual([
      "a.ts:6:40 User.banned has @Ignore({ in: 'json' }), so in another representation, 'v1', it is read and sent. Write @ServerOnly() in its place. [representation]",
      expect.stringMatching(/User.pin .* 'v1', it is sent\. Remove its "in", or write @ServerOnly\(\)/),
    ]);
  });

  it('is found through constants, factories and names that are picked at run time', async () => {
    const [first] = await check(`
      const V2 = { representation: 'v2' };
      createMapper({ ...V2 });
      StrictJsonModule.forRootAsync({ useFactory: () => ({ representation: 'v3' }) });
      export const write = (user: User, representation: string) => serialize(user, { representation });`);
    expect(first).toContain("'v2' and 'v3' and one that is picked at run time");
  });

  it("is found through a route's own representation", async () => {
    const [first] = await check(
      "class Users { @Returns(User, { representation: 'v2' }) get() { return new User(); } }",
    );
    expect(first).toMatch(/User.banned .* 'v2', it is read and sent/);
  });

  it("is sound beside storage, and beside a key of that name in the app's own data", async () => {
    expect(
      await check(`
        createMapper({ representation: 'cache', storage: true });
        createMapper({ representation: 'json' });
        mongoMapper({ representation: 'archive' });
        const own: { representation: string; view: string } = { representation: 'legal', view: 'a' };
        console.log(own, { representation: 'legal' });`),
    ).toEqual([]);
  });
});

describe('a list route', () => {
  const check = async (members: string) => {
    const code = `
      import { Get, Query } from '@nestjs/common';
      import type { Model } from 'mongoose';
      import { Optional, pageOf, queryOf, type Page } from 'strict-mapper';
      import { QueryParams, Returns } from 'strict-mapper/nest';
      import { Order, type Row } from './models';
      const Base = queryOf(Order, { filter: ['status', 'lines.sku'], sort: ['placedAt'] });
      export class Plain extends queryOf(Order) {}
      export class Newest extends Base { override sort = { placedAt: 'desc' } as const; }
      export class Search extends Newest { @Optional() text?: string; override limit = 5; }
      export class Other extends Base { ${members} }
      declare const page: Promise<Page<Order>>;
      declare const rows: Row[];
      declare const orders: Model<Order>;
      export class Orders {
        @Get() @Returns(pageOf(Order)) a(@Query() query: Plain) { return page; }
        @Get() @Returns(pageOf(Order)) b(@Query() query: Search) { return { items: rows, total: 1 }; }
        @Get() @Returns(pageOf(Order)) c(@QueryParams() query: Newest) { return { items: [] as Partial<Order>[] }; }
        @Get() @Returns(pageOf(Order)) async d(@QueryParams(Search) query: Search) { return { items: await orders.find() }; }
      }`;
    const { out } = await project({ 'models.ts': MODELS, 'a.ts': code }).run(['check']);
    return out.split('\n').filter((line) => line.startsWith('a.ts'));
  };

  it('has no finding but for a property that nothing reads', async () => {
    expect(await check('forgotten?: string;')).toEqual([
      expect.stringContaining('Other.forgotten has no decorator'),
    ]);
  });
});

it.each([
  [5, true],
  [6, false],
])('a field that a result lacks, %i nested models down, is found: %s', async (depth, isFound) => {
  const levels = depth + 1;
  const classes = Array.from({ length: levels }, (_, index) =>
    index === 0
      ? 'class L0 { @Field() a: string; @Field() b: string; }'
      : `class L${index} { @Field() a: L${index - 1}; }`,
  );
  const { out } = await project({
    'a.ts': `import { Field } from 'strict-mapper';
      import { Returns } from 'strict-mapper/nest';
      ${classes.join('\n')}
      class C { @Returns(L${levels - 1}) run() { return ${'{ a: '.repeat(levels)}''${' }'.repeat(levels)}; } }`,
  }).run(['check']);
  expect(out.includes('[returns]')).toBe(isFound);
});
