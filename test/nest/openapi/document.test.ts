import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import {
  ApiBody,
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiQuery,
  DocumentBuilder,
  SwaggerModule,
} from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import {
  Enum,
  Field,
  Min,
  Nullable,
  Optional,
  ReadOnly,
  standardSchema,
  Subtypes,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { FormBody, JsonBody, QueryParams, Returns, StrictJsonModule } from 'strict-mapper/nest';
import { EveryType } from '../../mongo/every-type.js';
import { createApp, PLATFORMS } from '../../support/apps.js';

class Trip {
  @Field() @ReadOnly() tripId!: string;
  @Field({ description: 'Where it starts' }) startCity!: string;
  @Field() @WriteOnly() doorCode!: string;
  @Field() @Views('admin') netCost!: number;
  @Field(() => Trip) @Nullable() @Optional() nextTrip?: Trip | null;
}
class Search {
  @Field(t.int) @Min(1) @Optional(20) pageSize!: number;
  @Enum(['a', 'b'], { each: true }) sortBy!: ('a' | 'b')[];
}
class Ids {
  @Field(t.int) id!: number;
}
class Page<T> {
  @Field([t.param(0)]) rows!: T[];
}
@Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'type' })
abstract class Payment {}
class Card extends Payment {
  @Field() lastFour!: string;
}
class Cash extends Payment {}

@Controller()
class Routes {
  @Post('trips') @Returns(Trip) @ApiBody({ description: 'A trip' }) create(@Body() trip: Trip) {
    return trip;
  }
  @Get('trips')
  @Returns(t.generic(Page, Trip), { view: 'admin' })
  @ApiQuery({ name: 'page_size', description: 'Mine' })
  list(@Query() search: Search) {
    return search;
  }
  @Get('trips/:id') @Returns(Trip, { view: () => 'admin' }) @ApiNotFoundResponse() one(@Param() ids: Ids) {
    return ids;
  }
  @Get('by-api') @ApiOkResponse({ type: [Trip] }) byApi(@QueryParams(Payment) payment: Payment) {
    return payment;
  }
  @Post('pay') @HttpCode(202) @Returns([Payment]) pay(@JsonBody([Payment]) payments: Payment[]) {
    return payments;
  }
  @Post('patch') patch(@JsonBody(t.patch(Trip)) patch: object) {
    return patch;
  }
  @Post('form') form(@FormBody() search: Search) {
    return search;
  }
  @Post('key') key(@Body('trip') trip: Trip) {
    return trip;
  }
  @Post('schema') schema(@Body({ schema: standardSchema([Trip]) }) trips: Trip[]) {
    return trips;
  }
  @Post('every') @Returns(EveryType) every(@Body() every: EveryType) {
    return every;
  }
}

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const jsonOf = (part: any) => part.content['application/json'].schema;

async function documentOf(platform: (typeof PLATFORMS)[number], imports: any[]): Promise<any> {
  const { app } = await createApp(platform, { imports, controllers: [Routes] });
  return JSON.parse(JSON.stringify(SwaggerModule.createDocument(app, new DocumentBuilder().build())));
}

describe('with no module', () => {
  it('the route decorators describe themselves', async () => {
    const { paths, components } = await documentOf('express', []);
    expect(jsonOf(paths['/pay'].post.requestBody)).toEqual({ type: 'array', items: ref('Payment') });
    expect(components.schemas.Card.required).toEqual(['type', 'lastFour']);
  });
});

describe.each(PLATFORMS)('the OpenAPI document on %s', (platform) => {
  let document: any;
  beforeAll(async () => {
    document = await documentOf(platform, [StrictJsonModule.forRoot({ naming: 'snake_case' })]);
  });

  it('is accepted by a validator, with every reference resolved', async () => {
    const validator = new Validator();
    expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
    expect(validator.resolveRefs()).toHaveProperty('paths');
  });

  it("describes bodies under the app's naming", () => {
    const { paths, components } = document;
    expect(paths['/trips'].post.requestBody).toEqual({
      required: true,
      description: 'A trip',
      content: { 'application/json': { schema: ref('Trip') } },
    });
    expect(components.schemas.Trip).toEqual({
      type: 'object',
      properties: {
        start_city: { type: 'string', description: 'Where it starts' },
        door_code: { type: 'string' },
        net_cost: { type: 'number' },
        next_trip: { anyOf: [ref('Trip'), { type: 'object', nullable: true, enum: [null] }] },
      },
      required: ['start_city', 'door_code', 'net_cost'],
      additionalProperties: false,
    });
    expect(components.schemas.Payment).toMatchObject({
      oneOf: [ref('Card'), ref('Cash')],
      discriminator: { propertyName: 'type', mapping: { card: ref('Card').$ref } },
    });
    expect(components.schemas.TripPatch.required).toBeUndefined();
    expect(jsonOf(paths['/key'].post.requestBody)).toEqual({
      type: 'object',
      properties: { trip: ref('Trip') },
      required: ['trip'],
    });
    expect(jsonOf(paths['/schema'].post.requestBody)).toEqual({ type: 'array', items: ref('Trip') });
    expect(Object.keys(paths['/form'].post.requestBody.content)).toEqual([
      'application/x-www-form-urlencoded',
      'multipart/form-data',
    ]);
  });

  it('describes queries and route parameters', () => {
    const { paths } = document;
    expect(paths['/trips'].get.parameters).toEqual([
      {
        name: 'page_size',
        in: 'query',
        required: false,
        description: 'Mine',
        schema: { type: 'integer', minimum: 1, default: 20 },
      },
      {
        name: 'sort_by',
        in: 'query',
        required: true,
        schema: { type: 'array', items: { type: 'string', enum: ['a', 'b'] } },
      },
    ]);
    expect(paths['/trips/{id}'].get.parameters).toEqual([
      { name: 'id', in: 'path', required: true, schema: { type: 'integer' } },
    ]);
    expect(paths['/by-api'].get.parameters).toMatchObject([
      { name: 'type', required: true },
      { name: 'last_four', required: false },
    ]);
  });

  it('describes responses by their view and status', () => {
    const {
      paths,
      components: { schemas },
    } = document;
    expect(jsonOf(paths['/trips'].post.responses[201])).toEqual(ref('TripOutput'));
    expect(Object.keys(schemas.TripOutput.properties)).toEqual(['trip_id', 'start_city', 'next_trip']);
    expect(jsonOf(paths['/trips'].get.responses[200])).toEqual(ref('PageOfTripAdminOutput'));
    expect(schemas.TripAdminOutput.required).toContain('net_cost');
    expect(Object.keys(paths['/trips/{id}'].get.responses)).toEqual(['200', '400', '404']);
    expect([schemas.TripAnyOutput.properties.net_cost, schemas.TripAnyOutput.required]).toEqual([
      { type: 'number' },
      ['trip_id', 'start_city'],
    ]);
    expect(jsonOf(paths['/by-api'].get.responses[200])).toEqual({ type: 'array', items: ref('TripOutput') });
    expect(Object.keys(paths['/pay'].post.responses)).toEqual(['202', '400']);
  });
});
