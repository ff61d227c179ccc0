import { randomBytes, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import { Module, type INestApplication } from '@nestjs/common';
import { NestFactory, type AbstractHttpAdapter } from '@nestjs/core';
import { MongooseModule } from '@nestjs/mongoose';
import { ExpressAdapter } from '@nestjs/platform-express';
import { mongooseSchema } from 'strict-mapper/mongoose';
import { StrictJsonModule } from 'strict-mapper/nest';
import { BlogController } from './blog.controller.js';
import { Post, User } from './models.js';

const userSchema = mongooseSchema(User).pre('save', async function () {
  if (!this.isModified('password')) return;
  const salt = randomBytes(16).toString('hex');
  const hash = (await promisify(scrypt)(this.password, salt, 32)) as Buffer;
  this.password = `${salt}:${hash.toString('hex')}`;
});

@Module({
  imports: [
    StrictJsonModule.forRoot({ sealed: true, conflicts: true }),
    MongooseModule.forFeature([
      { name: User.name, schema: userSchema },
      { name: Post.name, schema: mongooseSchema(Post) },
    ]),
  ],
  controllers: [BlogController],
})
class BlogModule {}

/** Starts the blog on a free port of loopback. */
export async function startBlog(
  uri: string,
  dbName: string,
  adapter: AbstractHttpAdapter = new ExpressAdapter(),
): Promise<INestApplication> {
  const root = { module: BlogModule, imports: [MongooseModule.forRoot(uri, { dbName })] };
  const app = await NestFactory.create(root, adapter, { logger: ['error', 'warn'] });
  await app.listen(0, '127.0.0.1');
  return app;
}
