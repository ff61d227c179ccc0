import { Body, Controller, Post, UseGuards, UsePipes, type CanActivate } from '@nestjs/common';
import { Field, Optional, t } from 'strict-mapper';
import { JsonBody, StrictJsonModule, StrictJsonPipe, useStrictJson } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../../../support/apps.js';

class Line {
  @Field(t.decimal) amount!: string;
}
class Payment {
  @Field(t.decimal) @Optional() amount?: string;
  @Field() @Optional() count?: number;
  @Field() @Optional() owner?: string;
  @Field([BigInt]) @Optional() ids?: bigint[];
  @Field([Line]) @Optional() lines?: Line[];
}

let change: (request: any) => unknown;
const guard: CanActivate = {
  canActivate: (context) => (change(context.switchToHttp().getRequest()), true),
};
beforeEach(() => void (change = () => undefined));

@Controller()
@UseGuards(guard)
class Routes {
  @Post('body') body(@Body() payment: Payment) {
    return payment;
  }
  @Post('declared') declared(@JsonBody({ unknown: 'strip' }) payment: Payment) {
    return payment;
  }
  @Post('key') key(@Body('payment') payment: Payment) {
    return payment;
  }
  @Post('small') small(@JsonBody({ limits: { maxBytes: 16 } }) payment: Payment) {
    return payment;
  }
  @Post('once') once(@JsonBody({ duplicateKeys: 'reject' }) payment: Payment) {
    return payment;
  }
  @Post('short') short(@JsonBody({ limits: { maxNumberLength: 3 } }) payment: Payment) {
    return payment;
  }
}

const AMOUNT = '1234567890.123456789012';
const [FIRST, SECOND, FAR] = ['1234567890123456789', '1234567890123456790', '2234567890123456789'];
const COPIES: [string, (body: any) => unknown][] = [
  ['a spread', (body) => ({ ...body })],
  ['a deep copy', (body) => JSON.parse(JSON.stringify(body))],
];

describe.each(PLATFORMS)('a body that a guard has changed, on %s', (platform) => {
  let server: Started;
  beforeAll(async () => {
    const imports = [StrictJsonModule.forRoot({ duplicateKeys: 'last' })];
    server = await startApp(platform, { imports, controllers: [Routes] }, (app) => useStrictJson(app), {
      rawBody: true,
    });
  });
  const answer = async (path: string, text: string) => (await server.post(path, text)).body;

  describe.each(['/body', '/declared'])('at %s', (path) => {
    it.each(COPIES)('keeps its digits in %s', async (_, copy) => {
      change = (request) => (request.body = Object.assign(copy(request.body) as object, { owner: 'me' }));
      const text = `{"amount":${AMOUNT},"ids":[${FIRST},${FAR}],"lines":[{"amount":19.90}]}`;
      expect(await answer(path, text)).toEqual({
        amount: AMOUNT,
        owner: 'me',
        ids: [FIRST, FAR],
        lines: [{ amount: '19.90' }],
      });
      expect((await answer(path, '{"count":9007199254740993}')).issues).toMatchObject([
        { code: 'precision_loss', path: ['count'] },
      ]);
    });

    it.each([
      ['a proxy', (request: object) => new Proxy(request, {})],
      ['an heir', (request: object) => Object.create(request)],
    ])('may be read and replaced through %s of the request', async (_, wrap) => {
      change = (request) => (wrap(request).body = { ...wrap(request).body, owner: 'me' });
      expect(await answer(path, `{"amount":${AMOUNT}}`)).toEqual({ amount: AMOUNT, owner: 'me' });
    });

    it('keeps the digits of the items that are left in a list', async () => {
      change = (request) => request.body.ids.shift();
      expect(await answer(path, `{"ids":[${FIRST},${FAR}]}`)).toEqual({ ids: [FAR] });
    });

    it('tells neighbouring ids apart in a list that is unchanged', async () => {
      change = (request) => (request.body = { ...request.body });
      expect(await answer(path, `{"ids":[${FIRST},${SECOND}]}`)).toEqual({ ids: [FIRST, SECOND] });
    });

    it('does not guess which of two neighbouring ids was taken out', async () => {
      change = (request) => request.body.ids.shift();
      expect((await answer(path, `{"ids":[${FIRST},${SECOND}]}`)).issues).toMatchObject([
        { code: 'precision_loss', path: ['ids', 0] },
      ]);
    });

    it('does not round decimals that a copy leaves in doubt', async () => {
      change = (request) => (request.body = JSON.parse(JSON.stringify(request.body)));
      const text = '{"lines":[{"amount":0.1},{"amount":0.10000000000000000001}]}';
      expect((await answer(path, text)).issues.map((issue: any) => issue.path)).toEqual([
        ['lines', 0, 'amount'],
        ['lines', 1, 'amount'],
      ]);
    });

    it("gives a number of the guard's own no digits from another key", async () => {
      change = (request) => (request.body = { amount: request.body.count });
      expect(await answer(path, '{"count":100.000000000000000001}')).toEqual({ amount: '100' });
    });

    it('is absent once it is deleted, and is what it is defined as', async () => {
      change = (request) => delete request.body;
      expect((await answer(path, '{"owner":"a"}')).issues).toMatchObject([{ code: 'missing' }]);
      change = (request) => Object.defineProperty(request, 'body', { value: { owner: 'b' } });
      expect(await answer(path, '{"owner":"a"}')).toEqual({ owner: 'b' });
    });

    it('is seen through a proxy of the request, and through an heir of it', async () => {
      change = (request) =>
        (new Proxy(request, {}).body.owner = String(Object.create(request).body.owner) + 'b');
      expect(await answer(path, '{"owner":"a"}')).toEqual({ owner: 'ab' });
    });

    it('is not changed by wiping rawBody', async () => {
      change = (request) => request.rawBody.fill(32);
      expect(await answer(path, '{"owner":"a","count":null}')).toMatchObject({
        issues: [{ code: 'invalid_type', path: ['count'] }],
      });
      expect(await answer(path, '{"owner":"a"}')).toEqual({ owner: 'a' });
    });
  });

  it.each(COPIES)('keeps the digits under one key of %s', async (_, copy) => {
    change = (request) => (request.body = copy(request.body));
    expect(await answer('/key', `{"payment":{"amount":${AMOUNT}}}`)).toEqual({ amount: AMOUNT });
  });

  it('may have a cycle under a key that is dropped', async () => {
    change = (request) => (request.body.self = request.body);
    expect(await answer('/declared', `{"amount":${AMOUNT}}`)).toEqual({ amount: AMOUNT });
  });

  describe.each<[string, typeof change]>([
    ['unseen', () => undefined],
    ['seen', (request) => request.body],
    ['copied', (request) => (request.body = { ...request.body })],
  ])("is held to its route's stricter options when %s", (_, look) => {
    it.each([
      ['/small', '{"owner":"Ada Lovelace"}', { code: 'limit', params: { setting: 'maxBytes' } }],
      ['/once', '{"owner":"a","owner":"b"}', { code: 'duplicate_key', path: ['owner'] }],
      ['/short', '{"count":1234}', { code: 'limit', params: { setting: 'maxNumberLength' } }],
    ])('at %s', async (path, text, issue) => {
      change = look;
      expect(await answer(path, '{"count":1}')).toEqual({ count: 1 });
      expect((await answer(path, text)).issues).toMatchObject([issue]);
      expect((await server.post('/declared', text)).status).toBe(201);
    });
  });

  it("is held to the options of a route's own pipe, with no module", async () => {
    @Controller()
    class Piped {
      @Post() @UsePipes(new StrictJsonPipe({ limits: { maxBytes: 16 } })) take(@Body() payment: Payment) {
        return payment;
      }
    }
    const piped = await startApp(platform, { controllers: [Piped] }, (app) => useStrictJson(app));
    expect((await piped.post('/', '{"owner":"Ada"}')).status).toBe(201);
    expect((await piped.post('/', '{"owner":"Ada Lovelace"}')).body.issues).toMatchObject([
      { code: 'limit' },
    ]);
  });
});
