import {
  Body,
  Controller,
  Cookies,
  createParamDecorator,
  Headers,
  HostParam,
  Param,
  Post,
  Query,
  UseGuards,
  type CanActivate,
} from '@nestjs/common';
import { MessagePattern, Payload } from '@nestjs/microservices';
import { MessageBody, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { Field } from 'strict-mapper';
import {
  FormBody,
  HeaderParams,
  JsonBody,
  QueryParams,
  StrictJsonModule,
  StrictJsonPipe,
} from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, startupOf, type Platform } from '../support/apps.js';
import { addTcp, emit } from '../support/clients.js';
import { tableOf } from '../support/manual.js';

class Model {
  @Field() x!: number;
}
class Plain {
  x!: number;
}

/** The compiler's metadata for each shape of declared type. */
class Shapes {
  @Post() all(
    _a: string,
    _b: number,
    _c: boolean,
    _d: Date,
    _e: Model,
    _f: Model[],
    _g: Model | null,
    _h: Plain,
    _i: bigint,
  ) {
    return undefined;
  }
}
const NAMES = [
  '`string`',
  '`number`',
  '`boolean`',
  '`Date`',
  'Model',
  'List',
  'erased',
  'Other class',
  '`bigint`',
];
const TYPES: unknown[] = Reflect.getMetadata('design:paramtypes', Shapes.prototype, 'all');

interface Way {
  readonly decorator?: () => ParameterDecorator;
  readonly over?: 'ws' | 'tcp';
  readonly isForm?: true;
  /** Its name in the manual, where that differs. */
  readonly row?: string;
}

const Custom = createParamDecorator((_, context) => context.switchToHttp().getRequest().body);

const WAYS: Record<string, Way> = {
  '`@Body()`': { decorator: Body },
  "`@Body('x')`": { decorator: () => Body('x') },
  '`@Query()`': { decorator: Query },
  "`@Query('x')`": { decorator: () => Query('x') },
  '`@Param()`': { decorator: Param },
  "`@Param('x')`": { decorator: () => Param('x') },
  '`@Headers()`': { decorator: Headers },
  "`@Headers('x')`": { decorator: () => Headers('x') },
  '`@HostParam()`': { decorator: HostParam },
  "`@HostParam('x')`": { decorator: () => HostParam('x') },
  '`@Cookies()`': { decorator: Cookies },
  "`@Cookies('x')`": { decorator: () => Cookies('x') },
  '`@JsonBody()`': { decorator: JsonBody },
  '`@FormBody()`': { decorator: FormBody, isForm: true },
  '`@QueryParams()`': { decorator: QueryParams },
  '`@HeaderParams()`': { decorator: HeaderParams },
  '`@Yours(new StrictJsonPipe())`': { decorator: () => Custom(new StrictJsonPipe()) },
  '`@MessageBody()`': { over: 'ws', decorator: MessageBody },
  "`@MessageBody('x')`": { over: 'ws', decorator: () => MessageBody('x') },
  "None, on a gateway's message": { over: 'ws', row: 'a message with no decorator' },
  '`@Payload()`': { over: 'tcp', decorator: Payload },
  "`@Payload('x')`": { over: 'tcp', decorator: () => Payload('x') },
  "None, on a microservice's message": { over: 'tcp', row: 'a message with no decorator' },
};

const HOSTILE = { x: { $ne: null } };

/** Gives the request what `cookie-parser` makes of a cookie that holds JSON, and what a host filter would. */
const asMiddleware: CanActivate = {
  canActivate: (context) =>
    Boolean(Object.assign(context.switchToHttp().getRequest(), { cookies: HOSTILE, hosts: { x: 'a' } })),
};

/** An app with a handler for each of these shapes, which answers with the type of what it got. */
function appFor({ decorator, over }: Way, shapes: readonly number[], sealed: boolean) {
  class Routes {}
  for (const shape of shapes) {
    const method = `shape${shape}`;
    const index = over === 'ws' && !decorator ? 1 : 0;
    const descriptor = { value: (...args: unknown[]) => ({ got: typeof args[index] }) };
    Object.defineProperty(Routes.prototype, method, descriptor);
    Reflect.defineMetadata(
      'design:paramtypes',
      [Object, TYPES[shape]].slice(1 - index),
      Routes.prototype,
      method,
    );
    decorator?.()(Routes.prototype, method, 0);
    const mapping =
      over === 'ws' ? SubscribeMessage(method) : over ? MessagePattern(method) : Post(`${method}/:x`);
    mapping(Routes.prototype, method, descriptor);
  }
  if (!over) UseGuards(asMiddleware)(Routes);
  (over === 'ws' ? WebSocketGateway() : Controller())(Routes);
  return {
    imports: [StrictJsonModule.forRoot({ sealed })],
    [over === 'ws' ? 'providers' : 'controllers']: [Routes],
  };
}

const ALL = NAMES.map((_, shape) => shape);
const namedIn = (lines: readonly string[]) =>
  ALL.filter((shape) => lines.join().includes(`Routes.shape${shape}`));

async function outcomesOf(way: Way, platform: Platform) {
  const stopped = namedIn((await startupOf(appFor(way, ALL, false))).faults);
  const others = ALL.filter((shape) => !stopped.includes(shape));
  let send: Awaited<ReturnType<typeof addTcp>> | undefined;
  const { url, post, warned } = await startApp(platform, appFor(way, others, false), async (app) => {
    if (way.over === 'tcp') send = await addTcp(app);
  });
  const ask = async (method: string) => {
    if (way.over) return (send ?? emit.bind(null, url))(method, HOSTILE);
    const type = way.isForm && { 'content-type': 'application/x-www-form-urlencoded' };
    return (
      await post(`/${method}/a?x=a&x=b`, type ? 'x=a&x=b' : JSON.stringify(HOSTILE), { x: 'a', ...type })
    ).body;
  };
  const outcomes = [];
  for (const shape of ALL) {
    const answer = stopped.includes(shape) ? {} : await ask(`shape${shape}`);
    if (stopped.includes(shape)) outcomes.push('stopped');
    else if (namedIn(warned).includes(shape)) outcomes.push(answer.got ? 'warned' : answer);
    else if (answer.statusCode === 400 && answer.issues.length > 0) outcomes.push('checked');
    else outcomes.push(answer.got === 'string' && TYPES[shape] === String ? 'text' : answer);
  }
  await closeApps();
  return outcomes;
}

// A row or a column of the manual may name several decorators or types.
const table = tableOf('guides/sealing', 'Decorator');
const columns = table.columns.map((heading) => heading.split(', '));
const rows = new Map(
  [...table.rows].flatMap(([heading, cells]) =>
    heading
      .split(', ')
      .map((name) => [name, columns.flatMap((names, index) => names.map(() => cells[index]!))]),
  ),
);

it('has a row of the manual for each decorator, and a column for each shape of type', () => {
  expect(columns.flat()).toEqual(NAMES);
  expect(new Set(rows.keys())).toEqual(new Set(Object.entries(WAYS).map(([name, { row = name }]) => row)));
});

describe.each(Object.entries(WAYS))('an argument with the decorator %s', (name, way) => {
  const cells = rows.get(way.row ?? name)!;

  it.each(PLATFORMS)('is checked or named at start-up, as the manual says, on %s', async (platform) => {
    expect(await outcomesOf(way, platform)).toEqual(cells);
  });

  it('stops a sealed app wherever it is not checked', async () => {
    const { faults } = await startupOf(appFor(way, ALL, true));
    expect(namedIn(faults)).toEqual(ALL.filter((shape) => ['warned', 'stopped'].includes(cells[shape]!)));
  });
});
