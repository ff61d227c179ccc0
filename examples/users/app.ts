import { Module, type INestApplication } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Db } from 'mongodb';
import { StrictJsonModule, useStrictJson } from 'strict-mapper/nest';
import { UsersController } from './users.controller.js';

@Module({
  imports: [StrictJsonModule.forRoot({ sealed: true, requireReturns: true })],
  controllers: [UsersController],
})
class AppModule {}

/** Starts the service on loopback, with Swagger UI at /docs. Port 0 picks a free one. */
export async function startApp(db: Db, port: number): Promise<INestApplication> {
  const app = await NestFactory.create(
    { module: AppModule, providers: [{ provide: Db, useValue: db }] },
    { logger: ['error', 'warn'] },
  );
  useStrictJson(app);
  SwaggerModule.setup(
    'docs',
    app,
    SwaggerModule.createDocument(app, new DocumentBuilder().setTitle('Users').build()),
  );
  await app.listen(port, '127.0.0.1');
  return app;
}
