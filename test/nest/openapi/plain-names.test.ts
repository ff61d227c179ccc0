import { Body, Controller, Get, Post, Query, SerializeOptions } from '@nestjs/common';
import {
  ApiBody,
  ApiExtraModels,
  ApiOkResponse,
  ApiProperty,
  DocumentBuilder,
  getSchemaPath,
  SwaggerModule,
} from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import {
  Coerce,
  Field,
  jsonSchema,
  Min,
  Nullable,
  omitOf,
  Optional,
  partialOf,
  ReadOnly,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { Returns, StrictJsonModule, type StrictJsonModuleOptions } from 'strict-mapper/nest';
import { createApp } from '../../support/apps.js';

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

async function documentOf(
  controller: new () => object,
  options: StrictJsonModuleOptions = { plainSchemaNames: true, nulls: 'optional' },
  beforeDocument?: () => Promise<void>,
): Promise<any> {
  const { app } = await createApp('express', {
    imports: [StrictJsonModule.forRoot(options)],
    controllers: [controller],
  });
  await beforeDocument?.();
  const document = JSON.parse(
    JSON.stringify(SwaggerModule.createDocument(app, new DocumentBuilder().build())),
  );
  await app.close();
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  for (const [, name] of JSON.stringify(document).matchAll(/#\/components\/schemas\/([\w.-]+)/g))
    expect(Object.keys(document.components.schemas)).toContain(name);
  return document;
}

/** A controller that reads each of these types as a body, and returns nothing. */
function reading(...types: any[]) {
  @Controller()
  @ApiExtraModels(...types)
  class Routes {}
  types.forEach((type, index) => {
    const descriptor = { value: { [`m${index}`]: () => undefined }[`m${index}`] };
    Object.defineProperty(Routes.prototype, `m${index}`, descriptor);
    for (const decorator of [Post(`m${index}`), ApiBody({ type })])
      decorator(Routes.prototype, `m${index}`, descriptor);
  });
  return Routes;
}

describe('the names under plainSchemaNames', () => {
  class Tag {
    @Field() @Coerce() rank!: number;
    @Optional('red') colour!: string;
    @ReadOnly() createdAt!: Date;
  }
  class User {
    @Field() name!: string;
    @WriteOnly() password!: string;
    @Views('admin') salary!: number;
  }
  class Note {
    @Field([Tag]) tags!: Tag[];
    @Field(User) @ReadOnly() author!: User;
  }
  class Login {
    @Field() name!: string;
    @WriteOnly() pin!: string;
  }
  class Receipt {
    @Field() total!: number;
    @WriteOnly() card!: string;
  }
  class LoginOutput {
    @Field() token!: string;
  }
  class Envelope {
    @ApiProperty() receipt!: Receipt;
  }

  @Controller()
  @ApiExtraModels(Receipt)
  class Routes {
    @Post('notes') @Returns(Note) note(@Body() _: Note) {}
    @Post('users') @Returns(User) user(@Body() _: User) {}
    @Get('users') @Returns(User, { view: 'admin' }) admin() {}
    @Post('login') @Returns(Login) login(@Body() _: Login) {}
    @Get('token') @Returns(LoginOutput) token() {}
    @Get('receipts')
    @ApiOkResponse({ schema: { type: 'array', items: { $ref: getSchemaPath(Receipt) } } })
    all() {}
    @Get('wrapped') @ApiOkResponse({ type: Envelope }) wrapped() {}
  }

  let document: any;
  beforeAll(async () => (document = await documentOf(Routes)));
  const keysOf = (name: string) => Object.keys(document.components.schemas[name].properties);

  it('have a suffix only where a class has two schemas', () => {
    expect(Object.keys(document.components.schemas).sort()).toEqual(
      'Envelope Login LoginOutput LoginOutput2 Note Receipt Tag User UserAdminOutput UserOutput'.split(' '),
    );
    expect(keysOf('LoginOutput')).toEqual(['token']);
  });

  it('give one schema to a class that is read and written alike', () => {
    expect(document.components.schemas.Tag).toEqual({
      type: 'object',
      properties: {
        rank: { type: 'number' },
        colour: { type: 'string', default: 'red' },
        createdAt: { type: 'string', format: 'date-time', readOnly: true },
      },
      required: ['rank', 'createdAt'],
    });
  });

  it('never describe a hidden field where it is not sent', () => {
    expect(['User', 'UserOutput', 'UserAdminOutput', 'Receipt'].map(keysOf)).toEqual([
      ['name', 'password', 'salary'],
      ['name'],
      ['name', 'salary'],
      ['total'],
    ]);
    expect(document.components.schemas.Note.properties.author.allOf).toEqual([ref('UserOutput')]);
    expect(document.components.schemas.Envelope.properties.receipt).toEqual(ref('Receipt'));
  });

  it('add no response', () => {
    expect(Object.keys(document.paths['/notes'].post.responses)).toEqual(['201']);
  });
});

describe("a route's @SerializeOptions", () => {
  it('has its groups described as views, also inside a class that Swagger describes', async () => {
    class Member {
      @Field() name!: string;
      @Views('staff') email!: string;
    }
    class Members {
      @ApiProperty({ type: [Member] }) rows!: Member[];
    }
    @Controller()
    @SerializeOptions({ groups: ['staff'] })
    class Routes {
      @Get('one') @ApiOkResponse({ type: Member }) one() {}
      @Get('all') @ApiOkResponse({ type: Members }) all() {}
    }
    const { schemas } = (await documentOf(Routes)).components;
    expect(Object.keys(schemas).sort()).toEqual(['Member', 'Members']);
    expect(schemas.Member.required).toEqual(['name', 'email']);
  });
});

describe('how a property is listed', () => {
  class Item {
    @Field({ schema: { required: true } }) @Optional() always?: string;
    @Field({ schema: { required: false } }) checked!: string;
    @Field({ schema: { hidden: true } }) internal!: string;
    @Field(String, { schema: { nullable: false } }) @Nullable() quiet!: string | null;
    @Field({ schema: { nullable: true } }) @Optional() loud?: string;
    @Optional() @Min(1) tacit?: number;
  }
  class ItemPatch extends partialOf(Item) {}

  it.each([true, false])('is up to its flags, with plainSchemaNames: %s', async (plainSchemaNames) => {
    const { components } = await documentOf(reading(Item, ItemPatch), {
      plainSchemaNames,
      nulls: 'optional',
    });
    expect(components.schemas.Item.properties).toEqual({
      always: { type: 'string' },
      checked: { type: 'string' },
      quiet: { type: 'string' },
      loud: { type: 'string', nullable: true },
      tacit: { type: 'number', minimum: 1 },
    });
    expect(components.schemas.Item.required).toEqual(['always', 'quiet']);
    expect(components.schemas.ItemPatch.required).toBeUndefined();
  });

  it('changes nothing in JSON Schema', () => {
    const schema = jsonSchema(Item);
    expect(schema.required).toEqual(['checked', 'internal', 'quiet']);
    expect(schema.properties).toMatchObject({
      internal: { type: 'string' },
      quiet: { type: ['string', 'null'] },
    });
    expect(JSON.stringify(schema.properties)).not.toMatch(/required|nullable|hidden/);
  });
});

describe("Swagger's own decorators on a model", () => {
  class Secretive {
    @Field() name!: string;
    @WriteOnly() key!: string;
  }
  class Legacy {
    @ApiProperty() owner!: Secretive;
    @ApiProperty({ type: () => Shelf, required: false }) shelf?: unknown;
  }
  class Shelf {
    @Field(t.json) @ApiProperty({ type: [Legacy] }) boxes!: unknown;
    @Field(t.json)
    @ApiProperty({ oneOf: [{ $ref: getSchemaPath(Secretive) }, { type: 'string' }] })
    keeper!: unknown;
    @Optional() @ApiProperty({ enum: ['a', 'b'], enumName: 'Row', description: 'Which' }) row?: string;
    @Field([String])
    @ApiProperty({ type: String, isArray: true, format: 'uuid', required: false })
    ids!: string[];
  }
  @Controller()
  class Routes {
    @Get() @Returns(Shelf) get() {}
  }

  it('hold under plainSchemaNames, through classes that refer to each other', async () => {
    const { schemas } = (await documentOf(Routes)).components;
    expect(schemas.Shelf).toEqual({
      type: 'object',
      properties: {
        boxes: { type: 'array', items: ref('Legacy') },
        keeper: { oneOf: [ref('Secretive'), { type: 'string' }] },
        row: { description: 'Which', allOf: [ref('Row')] },
        ids: { type: 'array', items: { type: 'string', format: 'uuid' } },
      },
      required: ['boxes', 'keeper', 'row'],
    });
    expect(schemas.Row).toEqual({ type: 'string', enum: ['a', 'b'], description: 'Which' });
    expect(Object.keys(schemas.Secretive.properties)).toEqual(['name']);
    expect(Object.keys(schemas).sort()).toEqual(['Legacy', 'Row', 'Secretive', 'Shelf']);
  });

  it('have no say without it', async () => {
    const { schemas } = (await documentOf(Routes, {})).components;
    expect(schemas.ShelfOutput.properties).toMatchObject({ boxes: {}, row: { type: 'string' } });
    expect(Object.keys(schemas)).toEqual(['ShelfOutput']);
  });
});

describe("the plugin's metadata file", () => {
  it('counts, though it is loaded after the app was made', async () => {
    class Search {
      @Optional() limit?: number = 5;
      @Optional() text!: string;
      @WriteOnly() token!: string;
    }
    class Narrow extends omitOf(Search, ['text', 'token']) {}
    @Controller()
    class Routes {
      @Get() find(@Query() _: Narrow) {}
    }
    const found = {
      limit: { required: false, type: () => Number, description: 'How many', default: 5 },
      text: { required: true, type: () => String, example: 'cats' },
      token: { required: true, type: () => String },
    };
    const metadata = {
      models: [[Promise.resolve({ Search }), { Search: found }]],
      controllers: [[Promise.resolve({ Routes }), { Routes: { find: { type: [Search] } } }]],
    };
    const { paths, components } = await documentOf(Routes, undefined, () =>
      SwaggerModule.loadPluginMetadata(() => Promise.resolve({ '@nestjs/swagger': metadata })),
    );
    expect(paths['/'].get.parameters).toEqual([
      {
        name: 'limit',
        in: 'query',
        required: false,
        description: 'How many',
        schema: { type: 'number', default: 5 },
      },
    ]);
    expect(paths['/'].get.responses[200].content['application/json'].schema.items).toEqual(ref('Search'));
    expect(components.schemas).toEqual({
      Search: {
        type: 'object',
        properties: {
          limit: { type: 'number', description: 'How many', default: 5 },
          text: { type: 'string', example: 'cats' },
        },
        required: ['text'],
      },
    });
  });
});
