import { ClientProxyFactory, Transport } from '@nestjs/microservices';
import { firstValueFrom } from 'rxjs';
import { io } from 'socket.io-client';

/** Adds a TCP microservice on loopback to an app that has not started, and gives a way to send it one message. */
export async function addTcp(app: any, inheritAppConfig = true) {
  const service = app.connectMicroservice(
    { transport: Transport.TCP, options: { host: '127.0.0.1', port: 0 } },
    { inheritAppConfig },
  );
  await app.startAllMicroservices();
  const { port } = service.unwrap().address();
  /** The reply, or the error. */
  return async (pattern: string, data: unknown): Promise<any> => {
    const client = ClientProxyFactory.create({
      transport: Transport.TCP,
      options: { host: '127.0.0.1', port },
    });
    try {
      return await firstValueFrom(client.send(pattern, data)).catch((error: unknown) => error);
    } finally {
      await client.close();
    }
  };
}

/** Sends one socket.io message, and gives the first thing that comes back: an acknowledgement or any event's data. */
export async function emit(url: string, event: string, data: unknown): Promise<any> {
  const socket = io(url, { transports: ['websocket'], reconnection: false, forceNew: true });
  try {
    return await new Promise((resolve, reject) => {
      socket.on('connect_error', reject).onAny((_, answer) => resolve(answer));
      socket.emit(event, data, resolve);
    });
  } finally {
    socket.close();
  }
}
