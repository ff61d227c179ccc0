import {
  Body,
  Catch,
  ConflictException,
  Controller,
  Get,
  HttpException,
  InternalServerErrorException,
  NotFoundException,
  Post,
  UseFilters,
  UseInterceptors,
  type ArgumentsHost,
  type CallHandler,
} from '@nestjs/common';
import { catchError, map, throwError } from 'rxjs';
import { applyPatch, deserialize, Field, ReadOnly, t, WriteOnly } from 'strict-mapper';
import { JsonBody, Returns, StrictJsonModule } from 'strict-mapper/nest';
import { PLATFORMS, startApp, type Started } from '../../support/apps.js';

class Account {
  @Field() @ReadOnly() id!: string;
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
}
const sent = { name: 'ada', password: 'secret' };
const account = () => Object.assign(deserialize(Account, sent), { id: '1' });
const around = (operator: any) =>
  UseInterceptors({ intercept: (_, next: CallHandler) => next.handle().pipe(operator) });
const mapsErrors = catchError((error) =>
  throwError(() => (error instanceof HttpException ? error : new InternalServerErrorException())),
);

@Catch()
class Talkative {
  catch(error: Error, host: ArgumentsHost) {
    host.switchToHttp().getResponse().status(500).send({ message: error.message });
  }
}
class Page {
  readonly #total = 7;
  rows = [account()];
  get total() {
    return this.#total;
  }
}

@Controller()
class Routes {
  @Post('lower') lower(@Body('email', { transform: (text: string) => text.toLowerCase() }) email: string) {
    return { email: email.length > 1 ? email : (undefined as any).email };
  }
  @Post('patch') @around(mapsErrors) patch() {
    return applyPatch(account(), { name: 5 as any });
  }
  @Post('taken') taken(@Body() body: Account) {
    throw new ConflictException({ body, logged: JSON.stringify(body) });
  }
  @Post('optional') optional(@JsonBody(Account, { optional: true }) body?: Account) {
    return { isSent: body !== undefined };
  }
  @Get('row') @UseFilters(Talkative) row() {
    return deserialize(Account, { name: 4242 });
  }
  @Get('page') @around(map(({ rows, total }: Page) => ({ rows, total }))) page() {
    return new Page();
  }
  @Get('health') health() {
    return { ok: true, at: new URL('https://example.com') };
  }
  @Get('none')
  @around(
    map((found) => {
      if (!found) throw new NotFoundException();
    }),
  )
  @Returns(t.nullable(Account), { view: [] })
  none() {
    return undefined;
  }
}

describe.each(PLATFORMS)('a sealed app on %s', (platform) => {
  let app: Started;
  beforeAll(async () => {
    const view = (request: any) => (request.url === '/page' ? [] : request.user.role);
    app = await startApp(platform, {
      imports: [StrictJsonModule.forRoot({ sealed: true, view })],
      controllers: [Routes],
    });
  });

  it("answers 400 where an argument's own pipe trips over the wrong type, but not where the handler trips", async () => {
    expect(await app.post('/lower', '{"email": 5}')).toMatchObject({
      status: 400,
      body: { message: ['email must be a string, got 5'] },
    });
    expect((await app.post('/lower', '{"email": "A"}')).status).toBe(500);
  });

  it("shows a route's interceptor an InputError as the exception that it becomes", async () => {
    expect((await app.post('/patch', undefined)).status).toBe(400);
  });

  it('writes a request that has no id yet into an exception and a log', async () => {
    expect(await app.post('/taken', JSON.stringify(sent))).toMatchObject({
      status: 409,
      body: { body: { name: 'ada' }, logged: '{"name":"ada"}' },
    });
  });

  it('does not take a body that no parser read for an absent one', async () => {
    const { status } = await app.post('/optional', 'name: ada', { 'content-type': 'text/yaml' });
    expect(status).toBe(platform === 'express' ? 400 : 415);
  });

  it("keeps a bad row's values from a catch-all filter, and logs them", async () => {
    expect((await app.http.get('/row')).body).toEqual({ message: 'Internal Server Error' });
    expect(app.logged.join()).toMatch('4242');
  });

  it("keeps a wrapper's private fields working for an interceptor", async () => {
    expect((await app.http.get('/page')).body).toEqual({ rows: [{ id: '1', name: 'ada' }], total: 7 });
  });

  it('picks no view where no model is written', async () => {
    expect((await app.http.get('/health')).status).toBe(200);
  });

  it('lets an interceptor see that a nullable result is missing', async () => {
    expect((await app.http.get('/none')).status).toBe(404);
  });
});
