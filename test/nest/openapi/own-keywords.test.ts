import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Check, Field, t } from 'strict-mapper';
import { mongoMapper } from 'strict-mapper/mongo';
import { StrictJsonModule } from 'strict-mapper/nest';
import { createApp } from '../../support/apps.js';

@Check(() => true, { schema: { minProperties: 1 } })
class Login {
  @Field({ schema: { format: 'password', contentMediaType: 'text/plain' } }) password!: string;
  @Field(Date, { schema: { type: 'string', pattern: 'Z$' } }) at!: Date;
  @Field(t.map(t.enum(['en', 'de']), String)) greetings!: Map<'en' | 'de', string>;
}

class Search {
  @Field({ schema: { format: 'slug' } }) name!: string;
}

@Controller()
class Routes {
  @Post() login(@Body() _login: Login) {}
  @Get() search(@Query() _search: Search) {}
}

it("puts a user's keywords into components and parameters", async () => {
  const { app } = await createApp('express', {
    imports: [StrictJsonModule.forRoot()],
    controllers: [Routes],
  });
  const { paths, components } = SwaggerModule.createDocument(app, new DocumentBuilder().build()) as any;
  const { minProperties, properties } = components.schemas.Login;
  expect(minProperties).toBe(1);
  expect(properties.password).toEqual({ type: 'string', format: 'password' });
  expect(Object.keys(properties.greetings.properties)).toEqual(['en', 'de']);
  expect(paths['/'].get.parameters[0].schema).toEqual({ type: 'string', format: 'slug' });
});

it("leaves them out of a collection's validator", () => {
  const schema = (mongoMapper().validator(Login) as any).$jsonSchema;
  expect(schema.properties.at).toEqual({ bsonType: 'date' });
  expect(schema.minProperties).toBeUndefined();
});
