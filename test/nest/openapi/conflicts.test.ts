import { Body, Controller, Post } from '@nestjs/common';
import { ApiConflictResponse, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Field } from 'strict-mapper';
import { StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { closeApps, createApp } from '../../support/apps.js';

class User {
  @Field() name!: string;
}

@Controller()
class Routes {
  @Post('silent') silent(@Body() _user: User) {}
  @Post('declared') @ApiConflictResponse() declared(@Body() _user: User) {}
  @Post('own') @ApiConflictResponse({ schema: { type: 'string' } }) own() {}
}

@Controller()
@ApiConflictResponse({ description: 'Taken.' })
class Writers {
  @Post('inherited') inherited() {}
}

async function documentWith(options: StrictJsonModuleOptions) {
  const metadata = { imports: [StrictJsonModule.forRoot(options)], controllers: [Routes, Writers] };
  const { app } = await createApp('express', metadata);
  const { paths, components } = SwaggerModule.createDocument(app, new DocumentBuilder().build()) as any;
  return { responses: (route: string) => paths[`/${route}`].post.responses, schemas: components.schemas };
}

afterEach(closeApps);

it('describes the body of a 409 that a route or its controller declares', async () => {
  const { responses, schemas } = await documentWith({ conflicts: true, errorHttpStatusCode: 422 });
  const content = { 'application/json': { schema: { $ref: '#/components/schemas/WriteConflict' } } };
  expect(responses('declared')).toMatchObject({ 201: {}, 409: { content }, 422: {} });
  expect(responses('inherited')).toMatchObject({ 201: {}, 409: { description: 'Taken.', content } });
  expect(responses('own')[409].content['application/json'].schema).toEqual({ type: 'string' });
  expect(Object.keys(responses('silent'))).toEqual(['201', '422']);
  // The app's own ConflictException has no issues.
  expect(schemas.WriteConflict).toMatchObject({
    required: ['statusCode', 'message'],
    properties: { issues: {} },
  });
});

it.each([{}, { conflicts: true, exceptionFactory: () => new Error() }])(
  'gives it no body under %j',
  async (options) => {
    const { responses } = await documentWith(options);
    expect(Object.keys(responses('declared')[409])).toEqual(['description']);
  },
);
