import { ApolloServerPluginUsageReportingDisabled } from '@apollo/server/plugin/disabled';
import { ApolloDriver } from '@nestjs/apollo';
import { Body, ConflictException, Controller, Post } from '@nestjs/common';
import {
  Args,
  ArgsType,
  Field as Gql,
  GraphQLModule,
  InputType,
  Int,
  ObjectType,
  PartialType,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import {
  Check,
  deserialize,
  Field,
  InputError,
  MinLength,
  Optional,
  Output,
  Rename,
  Views,
  WriteOnly,
} from 'strict-mapper';
import { ParseAsPipe, Returns, StrictJsonModule } from 'strict-mapper/nest';
import { closeApps, PLATFORMS, startApp, startupOf, type Started } from '../../support/apps.js';

@InputType()
class PlainInput {
  @Gql() text!: string;
}
@InputType()
class Stop {
  @Gql() @Field() @Rename('town') @MinLength(2) cityName!: string;
  @Gql({ nullable: true }) @Field() @Optional() arrivesAt?: Date;
}
@InputType()
class TripInput {
  @Gql()
  @Field()
  @Check((name: string, context) => name !== context.request.headers['x-taken'] || 'is taken')
  tripName!: string;
  @Gql(() => [Stop]) @Field([Stop]) allStops!: Stop[];
}
@InputType()
class Probe {
  @Gql() @Check((_, { request }) => (request ? 'has the request' : 'has none')) text!: string;
}

@ArgsType()
class Search {
  @Gql() @Field() @MinLength(2) searchText!: string;
}
@ObjectType()
class User {
  @Gql() @Field() userName!: string;
  @Field() @WriteOnly() password!: string;
  @Gql({ nullable: true, middleware: [() => null] }) @Field() @Views('admin') email!: string;
  @Gql() @Field() @Views('admin') phone!: string;
}
const row = { userName: 'ada', password: 'secret', email: 'a@b.c', phone: '1' };

@Resolver(() => User)
class Sound {
  @Query(() => String) plain(@Args('input') input: PlainInput) {
    return input.text;
  }
  @Query(() => String) maybe(
    @Args('n', { type: () => Int, nullable: true }) n?: number,
    @Args('stop', { nullable: true }) stop?: Stop,
    @Args('text', { nullable: true }) text?: string,
  ) {
    return [n, stop, text].map(String).join();
  }
  @Query(() => String) trip(@Args('trip') trip: TripInput) {
    return `${trip.constructor.name} ${trip.tripName} ${Object.entries(trip.allStops[0]!).join()}`;
  }
  @Query(() => [String]) stops(
    @Args('stops', { type: () => [Stop] }) stops: Stop[],
    @Args('ids', { type: () => [Int], nullable: true }) _ids?: number[],
  ) {
    return stops.map((stop) => stop.constructor.name);
  }
  @Query(() => String) search(@Args() search: Search) {
    return search.searchText;
  }
  @Query(() => User) me() {
    return deserialize(User, row);
  }
  @Query(() => User) @Returns(User) declared() {
    return row;
  }
  @Query(() => String) fail(@Args('how') how: string) {
    if (how === 'conflict') throw new ConflictException({ existing: deserialize(User, row) });
    if (how === 'input')
      throw new InputError([{ code: 'custom', path: ['how'], message: 'is wrong', params: {} }]);
    return deserialize(Search, { searchText: 5 });
  }
  @ResolveField(() => String) asked(@Args('probe') _probe: Probe) {
    return '';
  }
  @ResolveField(() => String) phone() {
    return 'withheld';
  }
  @ResolveField(() => String) visit(
    @Args('stop') stop: Stop,
    @Args('plain', { nullable: true }) _plain?: PlainInput,
    @Args('more', { type: () => [Stop], nullable: true }, new ParseAsPipe([Stop], { optional: true }))
    _more?: Stop[],
  ) {
    return stop.cityName;
  }
}

@Controller()
class Rest {
  @Post('stop') stop(@Body('stop') stop: Stop) {
    return stop;
  }
}

const importsFor = (sealed: boolean) => [
  StrictJsonModule.forRoot({ sealed, naming: 'snake_case', errorFormat: 'problem' }),
  GraphQLModule.forRoot({
    driver: ApolloDriver,
    autoSchemaFile: true,
    fieldResolverEnhancers: sealed ? ['interceptors'] : [],
    graphiql: false,
    playground: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    plugins: [ApolloServerPluginUsageReportingDisabled()],
  }),
];

describe.each(PLATFORMS)('a GraphQL app on %s', (platform) => {
  let server: Started;
  const ask = async (query: string) =>
    (await server.post('/graphql', JSON.stringify({ query: `{ ${query} }` }), { 'x-taken': 'mine' })).body;
  const refusalOf = async (query: string) =>
    (await ask(query)).errors[0].extensions.originalError?.errors.map(({ pointer }: any) => pointer);
  beforeAll(async () => {
    server = await startApp(platform, {
      imports: importsFor(platform === 'fastify'),
      providers: [Sound],
      controllers: [Rest],
    });
  });
  afterAll(closeApps);

  it('gets no warning when it is sound', () => {
    expect(server.warned).toEqual([]);
  });

  it('leaves plain input types to the schema, and arguments that are omitted or null as they are', async () => {
    expect(
      await ask('plain(input: { text: "a" }) a: maybe b: maybe(n: null, stop: null, text: null)'),
    ).toEqual({
      data: { plain: 'a', a: 'undefined,undefined,undefined', b: 'null,null,null' },
    });
  });

  it("reads models under GraphQL's names, whatever the API's are", async () => {
    const query =
      'trip(trip: { tripName: "t", allStops: [{ cityName: "Oslo", arrivesAt: null }] }) search(searchText: "ab")';
    expect(await ask(query)).toEqual({ data: { trip: 'TripInput t cityName,Oslo', search: 'ab' } });
    expect((await server.post('/stop', '{"stop":{"town":"Oslo"}}')).body).toEqual({ town: 'Oslo' });
    expect((await server.post('/stop', '{"stop":{"cityName":"Oslo"}}')).status).toBe(400);
  });

  it('reports issues under those names, from checks that see the request', async () => {
    expect(await refusalOf('trip(trip: { tripName: "mine", allStops: [{ cityName: "O" }] })')).toEqual([
      '#/trip/tripName',
      '#/trip/allStops/0/cityName',
    ]);
    expect(await refusalOf('search(searchText: "a")')).toEqual(['#/searchText']);
  });

  it('checks each input of a list', async () => {
    expect(
      await ask('stops(stops: [{ cityName: "Oslo", arrivesAt: "2026-01-01T00:00:00Z" }], ids: [1])'),
    ).toEqual({ data: { stops: ['Stop'] } });
    expect(await refusalOf('stops(stops: [{ cityName: "Oslo" }, { cityName: "O" }])')).toEqual([
      '#/stops/1/cityName',
    ]);
  });

  it("checks the arguments of a field's resolver", async () => {
    const query =
      'me { visit(stop: { cityName: "Oslo" }, plain: { text: "a" }, more: [{ cityName: "Bergen" }]) }';
    expect(await ask(query)).toEqual({ data: { me: { visit: 'Oslo' } } });
    expect(await refusalOf('me { visit(stop: { cityName: "O" }) }')).toEqual(['#/stop/cityName']);
    expect(await refusalOf('me { visit(stop: { cityName: "Oslo" }, more: [{ cityName: "B" }]) }')).toEqual([
      '#/more/0/cityName',
    ]);
  });

  it("gives the checks of a field's resolver the request only where interceptors run on it", async () => {
    const { errors } = await ask('me { asked(probe: { text: "" }) }');
    expect(errors[0].extensions.originalError.errors[0].detail).toBe(
      platform === 'fastify' ? 'has the request' : 'has none',
    );
  });

  it('lets the schema pick the fields of a result', async () => {
    expect(await ask('me { userName email phone } declared { userName }')).toEqual({
      data: { me: { userName: 'ada', email: null, phone: 'withheld' }, declared: { userName: 'ada' } },
    });
  });

  it("hides the models in an exception and the details of the server's mistakes", async () => {
    expect(await refusalOf('fail(how: "input")')).toEqual(['#/how']);
    expect(JSON.stringify(await ask('fail(how: "conflict")'))).not.toContain('secret');
    expect((await ask('fail(how: "stored")')).errors[0].message).toBe('Internal Server Error');
    expect(server.logged.join()).toContain('Sound.fail failed: searchText must be a string');
  });
});

describe('what GraphQL would leak or leave unchecked', () => {
  @ObjectType()
  class Account {
    @Gql() @Field() @Views('admin') balance!: number;
  }
  @InputType()
  class Holder {
    @Gql(() => Stop) stop!: Stop;
  }
  @Resolver(() => Account)
  class Faulty {
    @Query(() => Account) account(@Args('holder') _holder: Holder) {
      return new Account();
    }
    @ResolveField(() => String) visits(@Args('stops', { type: () => [Stop] }) _stops: Stop[]) {
      return '';
    }
  }

  it.each(['graphql:resolver_type', 'graphql:resolve_property'])(
    'stops the app if its resolvers no longer have %s',
    async (key) => {
      const { hasMetadata } = Reflect;
      Reflect.hasMetadata = (name: unknown, ...rest: [object]) => name !== key && hasMetadata(name, ...rest);
      try {
        expect((await startupOf({ imports: importsFor(false), providers: [Sound] })).faults).toEqual([
          expect.stringContaining("cannot find the metadata of GraphQL's resolvers"),
        ]);
      } finally {
        Reflect.hasMetadata = hasMetadata;
      }
    },
  );

  it.each([false, true])('is named at start-up (sealed: %p)', async (sealed) => {
    const { faults, warnings } = await startupOf({ imports: importsFor(sealed), providers: [Sound, Faulty] });
    expect(sealed ? faults : warnings).toEqual([
      expect.stringMatching(/^Faulty.account: nothing checks the rules of Stop in the argument "holder"/),
      expect.stringMatching(/^Faulty.visits: nothing checks the argument "stops". Give it new ParseAsPipe/),
      expect.stringMatching(/^Account.balance: is hidden by its model/),
    ]);
  });
});

it("names an object type of its own that shows a model's hidden fields, and a PartialType of a model", async () => {
  @ObjectType()
  class Declared {
    @Gql() email!: string;
  }
  @ObjectType()
  class Twin {
    @Gql() userName!: string;
    @Gql() password!: string;
  }
  @InputType()
  class TripChanges extends PartialType(TripInput) {}
  @Resolver()
  class Separate {
    @Query(() => Declared) declared(): User {
      return deserialize(User, row);
    }
    @Query(() => Twin) async twin() {
      return deserialize(User, row);
    }
    @Query(() => String) change(@Args('changes') changes: TripChanges) {
      return changes.tripName;
    }
  }
  const { faults } = await startupOf({ imports: importsFor(true), providers: [Separate] });
  expect(faults).toEqual([
    expect.stringMatching(/^Separate.change: nothing checks the rules of TripInput/),
    expect.stringMatching(/^Declared.email, Twin.password: is hidden/),
  ]);
});

it('runs an @Output only under @Returns, and names its field at start-up', async () => {
  @ObjectType()
  class Card {
    @Gql() @Output(() => '…42') number!: string;
  }
  const card = () => deserialize(Card, { number: '4242' });
  @Resolver()
  class Cards {
    @Query(() => Card) bare() {
      return card();
    }
    @Query(() => Card) @Returns(Card) written() {
      return card();
    }
  }
  const { post, warned } = await startApp('express', { imports: importsFor(false), providers: [Cards] });
  const { body } = await post(
    '/graphql',
    JSON.stringify({ query: '{ bare { number } written { number } }' }),
  );
  expect(body.data).toEqual({ bare: { number: '4242' }, written: { number: '…42' } });
  expect(warned.join()).toContain('Card.number: is hidden by its model');
});
