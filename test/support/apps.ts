import {
  Module,
  type INestApplication,
  type ModuleMetadata,
  type NestApplicationOptions,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import supertest from 'supertest';

export const PLATFORMS = ['express', 'fastify'] as const;
export type Platform = (typeof PLATFORMS)[number];

const running: INestApplication[] = [];
afterAll(() => Promise.all(running.map((app) => app.close())));

export async function createApp(
  platform: Platform,
  metadata: ModuleMetadata,
  options: NestApplicationOptions = {},
) {
  @Module(metadata)
  class AppModule {}
  const logged: string[] = [];
  const warned: string[] = [];
  const logger = {
    log: () => undefined,
    warn: (message: unknown) => warned.push(String(message)),
    error: (message: unknown) => logged.push(String(message)),
  };
  const adapter = platform === 'express' ? new ExpressAdapter() : new FastifyAdapter();
  const app = await NestFactory.create(AppModule, adapter, {
    logger,
    abortOnError: false,
    forceCloseConnections: true,
    ...options,
  });
  running.push(app);
  return { app, logged, warned };
}

/** A real app, listening on loopback until the test file ends. */
export async function startApp(
  platform: Platform,
  metadata: ModuleMetadata,
  setUp?: (app: any) => unknown,
  options?: NestApplicationOptions,
) {
  const { app, logged } = await createApp(platform, metadata, options);
  await setUp?.(app);
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const http = supertest(url);
  /** Posts exactly these bytes. */
  const post = async (
    path: string,
    body: string | Uint8Array | undefined,
    headers: Record<string, string> = {},
  ) => {
    const response = await fetch(url + path, {
      method: 'POST',
      body,
      headers: body === undefined ? headers : { 'content-type': 'application/json', ...headers },
    });
    return {
      status: response.status,
      type: response.headers.get('content-type'),
      body: (await response.json()) as any,
    };
  };
  return { app, url, http, post, logged };
}

export type Started = Awaited<ReturnType<typeof startApp>>;
