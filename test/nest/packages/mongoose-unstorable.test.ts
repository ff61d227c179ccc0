import { Body, Controller, Post } from '@nestjs/common';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { t, type PatchOf } from 'strict-mapper';
import { JsonBody } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, type Started } from '../../support/apps.js';
import { models, moduleWith, startWith, User } from './mongoose-set-up.js';

@Controller()
class Routes {
  @Post('echo') echo(@Body() _user: User) {
    return {};
  }
  @Post('create') create(@Body() user: User) {
    return models.users.create(user);
  }
  @Post('save') async save(@JsonBody(t.patch(User)) changes: PatchOf<User>) {
    return (await models.users.findOne()).set(changes).save();
  }
  @Post('update') update(@JsonBody(t.patch(User)) changes: PatchOf<User>) {
    return models.users.findOneAndUpdate({}, changes).exec();
  }
}

describe.each(PLATFORMS)('a value that the API takes and MongoDB cannot hold, on %s', (platform) => {
  let server: Started;
  beforeAll(async () => {
    const module = moduleWith({ conflicts: false, limits: { maxDepth: 256 } });
    // Fastify's own parser would refuse the key __proto__.
    const adapter = platform === 'fastify' ? new FastifyAdapter({ onProtoPoisoning: 'ignore' }) : platform;
    server = await startWith(adapter, module, { controllers: [Routes] });
  });
  afterAll(closeApps);

  describe.each([
    ['a lone surrogate', '"nick_name":"\\ud800"', 'nick_name', ['create', 'save', 'update']],
    [
      'JSON 181 deep',
      `"extra_data":${'['.repeat(181)}${']'.repeat(181)}`,
      'extra_data',
      ['create', 'save', 'update'],
    ],
    ['a key __proto__', '"labels":{"__proto__":"x"}', 'labels', ['save']],
  ])('%s', (_, member, key, routes) => {
    it.each(routes)("is a 400 under the API's path in %s", async (route) => {
      const text = `{"email_address":"new@example.com",${member}}`;
      const before = await models.users.collection.find().toArray();
      expect((await server.post('/echo', text)).status).toBe(201);
      const { status, body } = await server.post(`/${route}`, text);
      expect([status, body.issues?.map(({ path }: any) => path[0])]).toEqual([400, [key]]);
      expect(JSON.stringify(body)).not.toContain('stored_');
      expect(await models.users.collection.find().toArray()).toEqual(before);
    });
  });
});
