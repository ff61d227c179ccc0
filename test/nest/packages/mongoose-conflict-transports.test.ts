import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import { ApolloServerPluginUsageReportingDisabled } from '@apollo/server/plugin/disabled';
import { ApolloDriver } from '@nestjs/apollo';
import { Controller, UseGuards } from '@nestjs/common';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import { ClientProxyFactory, GrpcMethod, MessagePattern, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { firstValueFrom } from 'rxjs';
import WebSocket from 'ws';
import { closeApps } from '../../support/apps.js';
import { duplicate, moduleWith, overtaken, startWith } from './mongoose-set-up.js';

const taken = { statusCode: 409, message: ['email_address is already taken'] };
const guard = { canActivate: async () => Boolean(await duplicate()) };

afterEach(closeApps);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function clientOf(controller: any, service: any): Promise<any> {
  await startWith('express', moduleWith(), { controllers: [controller] }, async (app) => {
    app.connectMicroservice(service, { inheritAppConfig: true });
    await app.startAllMicroservices();
  });
  return ClientProxyFactory.create(service);
}

describe('a conflict', () => {
  it('is a WsException in a gateway', async () => {
    @WebSocketGateway()
    class Gateway {
      @SubscribeMessage('join') join() {
        return duplicate();
      }
    }
    const { url } = await startWith('express', moduleWith(), { providers: [Gateway] }, (app) =>
      app.useWebSocketAdapter(new WsAdapter(app)),
    );
    const socket = new WebSocket(url.replace('http', 'ws'));
    await once(socket, 'open');
    socket.send(JSON.stringify({ event: 'join', data: {} }));
    const [reply] = await once(socket, 'message');
    socket.terminate();
    expect(JSON.parse(String(reply))).toMatchObject({
      event: 'exception',
      data: { status: 'error', ...taken },
    });
  });

  it('is an RpcException in a microservice', async () => {
    @Controller()
    class Handlers {
      @MessagePattern('join') join() {
        return duplicate();
      }
      @MessagePattern('guarded') @UseGuards(guard) guarded() {}
    }
    const options = { host: '127.0.0.1', port: await freePort() };
    const client = await clientOf(Handlers, { transport: Transport.TCP, options });
    try {
      for (const pattern of ['join', 'guarded'])
        await expect(firstValueFrom(client.send(pattern, {}))).rejects.toMatchObject(taken);
    } finally {
      client.close();
    }
  });

  it('is ALREADY_EXISTS or ABORTED in gRPC', async () => {
    @Controller()
    class Accounts {
      @GrpcMethod() open() {
        return duplicate();
      }
      @GrpcMethod() find() {
        return overtaken();
      }
      @GrpcMethod() @UseGuards(guard) watch() {}
    }
    const options = {
      url: `127.0.0.1:${await freePort()}`,
      package: 'bank',
      protoPath: 'test/nest/packages/accounts.proto',
      channelOptions: { 'grpc.enable_http_proxy': 0 },
    };
    const client = await clientOf(Accounts, { transport: Transport.GRPC, options });
    const call = (method: string) => firstValueFrom(client.getService('Accounts')[method]({}));
    try {
      for (const method of ['open', 'watch'])
        await expect(call(method)).rejects.toMatchObject({ code: 6, details: taken.message[0] });
      await expect(call('find')).rejects.toMatchObject({
        code: 10,
        details: expect.stringContaining('Read it again'),
      });
    } finally {
      client.close();
    }
  });

  it("shows nothing of the server's message in GraphQL", async () => {
    @Resolver()
    class Users {
      @Query(() => String) join() {
        return duplicate();
      }
      @Query(() => String) @UseGuards(guard) guarded() {}
    }
    const graphql = GraphQLModule.forRoot({
      driver: ApolloDriver,
      autoSchemaFile: true,
      graphiql: false,
      playground: false,
      includeStacktraceInErrorResponses: false,
      stopOnTerminationSignals: false,
      plugins: [ApolloServerPluginUsageReportingDisabled()],
    });
    const { post } = await startWith('express', moduleWith(), { imports: [graphql], providers: [Users] });
    for (const query of ['{ join }', '{ guarded }']) {
      const { body } = await post('/graphql', JSON.stringify({ query }));
      expect(body.errors).toMatchObject([{ extensions: { originalError: taken } }]);
      expect(JSON.stringify(body)).not.toMatch(/stored_|taken@/);
    }
  });
});
