import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { Controller } from '@nestjs/common';
import {
  ClientProxyFactory,
  GrpcMethod,
  GrpcStreamMethod,
  Payload,
  Transport,
  type ClientGrpcProxy,
} from '@nestjs/microservices';
import { count, firstValueFrom, map, Observable, of, toArray } from 'rxjs';
import { deserialize, Field, MinLength, Optional, t, WriteOnly } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp } from '../../support/apps.js';

class Address {
  @Field() @MinLength(4) postCode!: string;
}
class Account {
  @Field() ownerName!: string;
  @Field(BigInt) serialNumber!: bigint;
  @Field() @WriteOnly() pinCode!: string;
  @Field() @Optional() homeAddress?: Address;
  @Field(t.record(t.int)) @Optional() spentByDay?: Record<string, number>;
  @Field([Address]) @Optional() oldAddresses?: Address[];
}
interface Query {
  ownerName: string;
}
const stored = { ownerName: 'ada', serialNumber: 1n, pinCode: '1234' };
let opened: Account;

@Controller()
class Accounts {
  @GrpcMethod() open(account: Account) {
    return (opened = account);
  }
  @GrpcMethod() @Returns(Account) find(@Payload() _query: Query) {
    return stored;
  }
  @GrpcMethod() watch(_query: Query) {
    return of(deserialize(Account, stored));
  }
  @GrpcStreamMethod() count(queries: Observable<Query>) {
    return queries.pipe(
      count(),
      map((total) => ({ ownerName: String(total), owner_name: String(total) })),
    );
  }
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

describe.each([
  [PLATFORMS[0], false, {}],
  [PLATFORMS[1], true, { defaults: true }],
  [PLATFORMS[0], true, { keepCase: true }],
])('gRPC beside %s (sealed: %p, loader: %j)', (platform, sealed, loader) => {
  let client: ClientGrpcProxy;
  let warned: string[];
  const call = (method: string, request: unknown) =>
    firstValueFrom<any>(client.getService<any>('Accounts')[method](request).pipe(toArray()));
  beforeAll(async () => {
    const options = {
      url: `127.0.0.1:${await freePort()}`,
      package: 'bank',
      protoPath: 'test/nest/packages/accounts.proto',
      channelOptions: { 'grpc.enable_http_proxy': 0 },
    };
    const metadata = {
      imports: [StrictJsonModule.forRoot({ sealed, naming: 'snake_case' })],
      controllers: [Accounts],
    };
    ({ warned } = await startApp(platform, metadata, async (app) => {
      app.connectMicroservice(
        { transport: Transport.GRPC, options: { ...options, loader } },
        { inheritAppConfig: true },
      );
      await app.startAllMicroservices();
    }));
    client = ClientProxyFactory.create({
      transport: Transport.GRPC,
      options: { ...options, loader: { longs: String } },
    });
  });
  afterAll(async () => {
    client.close();
    await closeApps();
  });

  it("reads and answers whole messages under the app's naming, with 64-bit integers and no hidden field", async () => {
    const shown = {
      ownerName: 'ada',
      serialNumber: '9007199254740993',
      homeAddress: { postCode: '0150' },
      spentByDay: { firstDay: 1, last_day: 2 },
      oldAddresses: [{ postCode: '5003' }],
    };
    expect(await call('open', { ...shown, pinCode: '1234' })).toEqual([shown]);
    expect([opened instanceof Account, opened.serialNumber, opened.pinCode]).toEqual([
      true,
      9007199254740993n,
      '1234',
    ]);
  });

  it('takes a message that was left unset for an absent one', async () => {
    expect(await call('open', { ...stored, serialNumber: 1 })).toEqual([
      { ownerName: 'ada', serialNumber: '1' },
    ]);
  });

  it("needs the loader's defaults for a required field that the client left unset", async () => {
    const answer = call('open', { ownerName: 'ada', pinCode: '1234' }).catch(
      (error: unknown) => (error as { details: string }).details,
    );
    expect(await answer).toEqual(
      'defaults' in loader
        ? [{ ownerName: 'ada', serialNumber: '0' }]
        : expect.stringContaining('is required'),
    );
  });

  it('answers a failed check with INVALID_ARGUMENT, under the names that the handler has for its fields', async () => {
    const place = 'keepCase' in loader ? 'home_address.post_code' : 'homeAddress.postCode';
    await expect(
      call('open', { ...stored, serialNumber: 1, homeAddress: { postCode: '1' } }),
    ).rejects.toMatchObject({
      code: 3,
      details: `${place} must have at least 4 characters, got 1`,
    });
  });

  it('serves handlers on interfaces and streams, with no warning', async () => {
    const account = { ownerName: 'ada', serialNumber: '1' };
    expect([await call('find', {}), await call('watch', {}), await call('count', of({}, {}))]).toEqual([
      [account],
      [account],
      [{ ownerName: '2' }],
    ]);
    expect(warned).toEqual([]);
  });
});
