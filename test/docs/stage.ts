// What a page's hidden set-up uses to start an app on loopback, and what sends the page's curl commands to it.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { inspect, promisify } from 'node:util';
import {
  Body,
  Controller,
  Logger,
  Post,
  type ExecutionContext,
  type INestApplication,
  type ModuleMetadata,
  type Type,
} from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import { InjectModel, MongooseModule } from '@nestjs/mongoose';
import { MongoClient } from 'mongodb';
import type { Model } from 'mongoose';
import { format } from 'prettier';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { StrictJsonModule } from 'strict-mapper/nest';

Logger.overrideLogger(false);

const databaseUri = process.env.MONGODB_URI!;
let app: INestApplication | undefined;
let address = '';

/** Mongoose's connection to the page's database. */
export const database = () => MongooseModule.forRoot(databaseUri);

/** An app's authentication, which knows one token. */
export const signIn = {
  provide: APP_GUARD,
  useValue: {
    canActivate(context: ExecutionContext): boolean {
      const request = context.switchToHttp().getRequest();
      if (request.headers.authorization === 'Bearer admin-token') request.user = { role: 'admin' };
      return true;
    },
  },
};

/** Starts an app in place of the last one. */
export async function serve(metadata: ModuleMetadata): Promise<INestApplication> {
  await app?.close();
  app = await NestFactory.create({ module: class Root {}, ...metadata }, { abortOnError: false });
  await app.listen(0, '127.0.0.1');
  address = await app.getUrl();
  return app;
}

/** The README's app: one route, which stores its body and sends back the document. */
export async function serveUsers(model: Type<object>): Promise<void> {
  @Controller('users')
  class Users {
    constructor(@InjectModel('User') private readonly users: Model<object>) {}

    @Post()
    create(@Body() user: object) {
      return this.users.create(user);
    }
  }
  // As the compiler would record `@Body() user: User`.
  Reflect.defineMetadata('design:paramtypes', [model], Users.prototype, 'create');
  const storage = MongooseModule.forFeature([{ name: 'User', schema: mongooseSchema(model) }]);
  await serve({
    imports: [StrictJsonModule.forRoot({ sealed: true }), database(), storage],
    controllers: [Users],
  });
}

/** Runs a page's own main.ts, which must listen on PORT. */
export async function runMain(load: () => Promise<unknown>): Promise<void> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  process.env.PORT = String((probe.address() as AddressInfo).port);
  await once(probe.close(), 'close');
  address = `http://127.0.0.1:${process.env.PORT}`;
  await load();
}

/** An error is cut down to its `message`. */
async function layOut(status: string, body: string): Promise<string> {
  const isCut = status >= '400';
  const shown = isCut ? JSON.stringify({ message: JSON.parse(body).message, rest: 0 }) : body;
  const json = await format(shown, { parser: 'json', printWidth: 96 });
  return `${status} ${isCut ? json.replace('"rest": 0', '…') : json}`.trimEnd();
}

/** Runs each curl command against the app, and prints the status and the body of its answer. */
export async function send(commands: string): Promise<void> {
  for (const command of commands.trim().split(/\n+(?=curl )/)) {
    if (!command.includes('localhost:3000/')) throw new Error(`Not a request to the page's app: ${command}`);
    const local = command.replace('localhost:3000', address);
    const { stdout } = await promisify(execFile)('sh', [
      '-c',
      `${local} --silent --show-error --noproxy '*' --write-out '%{http_code}'`,
    ]);
    console.log(await layOut(stdout.slice(-3), stdout.slice(0, -3)));
  }
}

/** Prints a collection's documents as the driver gives them. A salted hash, new on each run, is named instead. */
export async function showStored(collection: string): Promise<void> {
  const client = await MongoClient.connect(databaseUri);
  for (const document of await client.db().collection(collection).find().toArray())
    console.log(inspect(document).replace(/[\da-f]{32}:[\da-f]{64}/, '<salt>:<hash>'));
  await client.close();
}

/**
 * Runs the compiled `*.spec.ts` files of the page at this URL under Jest, and prints the name of each test.
 * test/consumers/manual.js runs them with the page's own configuration.
 */
export async function runJest(page: string): Promise<void> {
  const config = { rootDir: fileURLToPath(new URL('src', page)), transform: {} };
  const jest = ['node_modules/jest/bin/jest.js', '--json', '--config', JSON.stringify(config)];
  const { stdout } = await promisify(execFile)(process.execPath, ['--experimental-vm-modules', ...jest]);
  for (const { assertionResults } of JSON.parse(stdout).testResults)
    for (const { status, title } of assertionResults) console.log(`${status}: ${title}`);
}

/** Ends the page's program, whose own main.ts gives no handle to close. */
export function end(): void {
  process.stdout.write('', () => process.exit());
}
