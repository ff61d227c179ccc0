import {
  Module,
  type INestApplication,
  type ModuleMetadata,
  type NestApplicationOptions,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DefinitionError } from 'strict-mapper';
import supertest from 'supertest';

export const PLATFORMS = ['express', 'fastify'] as const;
export type Platform = (typeof PLATFORMS)[number];

const running: INestApplication[] = [];

/** A sealed app seals the models of the whole process, so a file that also has unsealed ones closes each in its turn. */
export const closeApps = () => Promise.all(running.splice(0).map((app) => app.close()));
afterAll(closeApps);

export async function createApp(
  platform: Platform | FastifyAdapter,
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
  const adapter =
    platform === 'express' ? new ExpressAdapter() : platform === 'fastify' ? new FastifyAdapter() : platform;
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
  platform: Platform | FastifyAdapter,
  metadata: ModuleMetadata,
  setUp?: (app: any) => unknown,
  options?: NestApplicationOptions,
) {
  const { app, logged, warned } = await createApp(platform, metadata, options);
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
  return { app, url, http, post, logged, warned };
}

export type Started = Awaited<ReturnType<typeof startApp>>;

/** The lines of the start-up report: its faults if the app does not start, and else those of its warning. */
export async function startupOf(metadata: ModuleMetadata, setUp?: (app: any) => unknown) {
  const { app, warned } = await createApp('express', metadata);
  await setUp?.(app);
  const faults: readonly string[] = await app.init().then(
    () => [],
    (error: unknown) => {
      if (error instanceof DefinitionError) return error.faults;
      throw error;
    },
  );
  await app.close();
  running.splice(running.indexOf(app), 1);
  return { faults, warnings: warned.flatMap((warning) => warning.split('\n- ').slice(1)) };
}
