import { once } from 'node:events';
import { Controller, UsePipes } from '@nestjs/common';
import { ClientProxyFactory, MessagePattern, Payload, Transport } from '@nestjs/microservices';
import { WsAdapter } from '@nestjs/platform-ws';
import { MessageBody, SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { firstValueFrom } from 'rxjs';
import { Field, WriteOnly } from 'strict-mapper';
import { JsonBody, StrictJsonModule, StrictJsonPipe } from 'strict-mapper/nest';
import WebSocket from 'ws';
import { PLATFORMS, startApp } from '../support/apps.js';

class Login {
  @Field() name!: string;
  @Field() @WriteOnly() password!: string;
}
const good = { name: 'ada', password: 'secret' };
const failure = {
  status: 'error',
  message: ['password is required'],
  issues: [{ code: 'missing', path: ['password'] }],
};

describe.each(PLATFORMS)('other transports beside %s', (platform) => {
  it.each(['module', 'pipe'])(
    'answers a bad WebSocket message with a WsException, through the %s',
    async (way) => {
      @WebSocketGateway()
      @UsePipes(...(way === 'pipe' ? [new StrictJsonPipe({ transport: 'ws' })] : []))
      class Gateway {
        @SubscribeMessage('login') login(@MessageBody() login: Login) {
          return { event: 'done', data: way === 'module' ? login : { name: login.name } };
        }
      }
      const metadata = {
        imports: way === 'module' ? [StrictJsonModule.forRoot()] : [],
        providers: [Gateway],
      };
      const { url } = await startApp(platform, metadata, (app) =>
        app.useWebSocketAdapter(new WsAdapter(app)),
      );
      const socket = new WebSocket(url.replace('http', 'ws'));
      await once(socket, 'open');
      const send = async (data: object) => {
        socket.send(JSON.stringify({ event: 'login', data }));
        return JSON.parse(String((await once(socket, 'message'))[0]));
      };
      try {
        expect(await send({ name: 'ada' })).toMatchObject({ event: 'exception', data: failure });
        expect(await send(good)).toEqual({ event: 'done', data: { name: 'ada' } });
      } finally {
        socket.terminate();
      }
    },
  );

  it('answers a bad TCP message with an RpcException', async () => {
    @Controller()
    class Handlers {
      @MessagePattern('login') login(@Payload() login: Login) {
        return login;
      }
      @MessagePattern('many') many(@JsonBody([Login]) logins: Login[]) {
        return logins;
      }
    }
    let port = 0;
    await startApp(
      platform,
      { imports: [StrictJsonModule.forRoot()], controllers: [Handlers] },
      async (app) => {
        const service = app.connectMicroservice(
          { transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } },
          { inheritAppConfig: true },
        );
        await app.startAllMicroservices();
        port = service.unwrap().address().port;
      },
    );
    const client = ClientProxyFactory.create({
      transport: Transport.TCP,
      options: { host: '127.0.0.1', port },
    });
    try {
      await expect(firstValueFrom(client.send('login', { name: 'ada' }))).rejects.toMatchObject(failure);
      await expect(firstValueFrom(client.send('login', good))).resolves.toEqual({ name: 'ada' });
      await expect(firstValueFrom(client.send('many', [good]))).resolves.toEqual([{ name: 'ada' }]);
    } finally {
      await client.close();
    }
  });
});
