import { Body, Controller, Get, Module, Post, type Type } from '@nestjs/common';
import {
  ApiExcludeController,
  ApiExtraModels,
  ApiOkResponse,
  ApiProperty,
  DocumentBuilder,
  SwaggerModule,
  type SwaggerDocumentOptions,
} from '@nestjs/swagger';
import { decorate, Field, Optional, Views, WritableBy, WriteOnly } from 'strict-mapper';
import { Returns, StrictJsonModule } from 'strict-mapper/nest';
import { SchemaBuilder } from '../../../src/core/schema/schema-builder.js';
import { defineType } from '../../../src/core/types/type.js';
import { stringNode } from '../../../src/core/types/scalars/string.js';
import { closeApps, createApp } from '../../support/apps.js';

afterEach(closeApps);

const counts = { walked: 0, described: 0 };

/** A string that counts each walk of the graph that passes it, and each schema that is made of it. */
const probe = () =>
  defineType<string>(() => ({
    ...stringNode,
    children: () => (counts.walked++, []),
    schema: () => (counts.described++, { type: 'string' }),
  }));

/** The models that each one refers to, by their places. */
const GRAPHS = {
  ring: (index: number, size: number) => [(index + 1) % size],
  'chain from the first': (index: number, size: number) => (index + 1 < size ? [index + 1] : []),
  'chain from the last': (index: number) => (index > 0 ? [index - 1] : []),
  'dense graph': (index: number, size: number) =>
    [1, 2, 3, 5, 7, 11].map((step) => (index * step + 1) % size),
};

const named = (name: string, type: Type) => Object.defineProperty(type, 'name', { value: name });

function modelsIn(graph: keyof typeof GRAPHS, size: number) {
  const models = Array.from({ length: size }, (_, index) => named(`Model${index}`, class {}));
  models.forEach((model, index) => {
    const links = GRAPHS[graph](index, size).map((other, place) => [
      `link${place}`,
      [Field(() => models[other]!), Optional()],
    ]);
    decorate(model, {
      name: [Field(probe())],
      password: [Field(String), WriteOnly()],
      role: [Field(String), Optional(), WritableBy('admin')],
      // The schemas of a view then differ from the others only by what they reach.
      ...(index === size >> 1 && { note: [Field(String), Views('admin')] }),
      ...Object.fromEntries(links),
    });
  });
  return models;
}

function controllerOf(model: Type) {
  @Controller(model.name)
  class Routes {
    @Post() @Returns(model) create(@Body() _: unknown) {}
    @Get() @Returns([model], { view: 'admin' }) list() {}
  }
  Reflect.defineMetadata('design:paramtypes', [model], Routes.prototype, 'create');
  return named(`${model.name}Routes`, Routes);
}

async function start(controllers: Type[], plainSchemaNames = false, imports: Type[] = []) {
  const { app } = await createApp('express', {
    imports: [StrictJsonModule.forRoot({ sealed: true, plainSchemaNames }), ...imports],
    controllers,
  });
  await app.init();
  return (options?: SwaggerDocumentOptions) => {
    const document = SwaggerModule.createDocument(app, new DocumentBuilder().build(), options);
    const names = new Set(Object.keys(document.components?.schemas ?? {}));
    const refs = [...JSON.stringify(document).matchAll(/#\/components\/schemas\/(\w+)/g)];
    expect(refs.filter(([, name]) => !names.has(name!))).toEqual([]);
    return [...names].filter((name) => !/^(InvalidInput|InputIssue)$/.test(name));
  };
}

/** How often `run` calls this method. */
function callsOf(owner: any, method: string, run: () => void) {
  const original = owner[method];
  let calls = 0;
  owner[method] = function (this: unknown, ...args: unknown[]) {
    calls++;
    return original.apply(this, args);
  };
  try {
    run();
  } finally {
    owner[method] = original;
  }
  return calls;
}

async function workFor(graph: keyof typeof GRAPHS, size: number, isPlain: boolean) {
  Object.assign(counts, { walked: 0, described: 0 });
  const makeDocument = await start(modelsIn(graph, size).map(controllerOf), isPlain);
  const atStart = { ...counts };
  const work = { defined: 0, entries: 0, metadata: 0, texts: 0 };
  // Each copy of a schema lists its entries, each comparison makes a text, and Swagger reads each class's metadata.
  work.defined = callsOf(SchemaBuilder.prototype, 'define', () => {
    work.entries = callsOf(Object, 'entries', () => {
      work.texts = callsOf(JSON, 'stringify', () => {
        work.metadata = callsOf(Reflect, 'getOwnMetadata', makeDocument);
      });
    });
  });
  await closeApps();
  return { atStart, all: { ...counts, ...work, walkedAtStart: atStart.walked } };
}

describe('an app of many models', () => {
  it.each(
    Object.keys(GRAPHS).flatMap((graph) =>
      [false, true].map((isPlain) => [graph as keyof typeof GRAPHS, isPlain] as const),
    ),
  )('does work in proportion to their number, in a %s (plainSchemaNames: %s)', async (graph, isPlain) => {
    const [few, many] = [await workFor(graph, 12, isPlain), await workFor(graph, 48, isPlain)];
    expect(many.atStart.described).toBe(0);
    // Once as an input, once as an output, and once in the view.
    expect(many.all.described).toBe(3 * 48);
    for (const [name, count] of Object.entries(many.all))
      expect([name, count / few.all[name as keyof typeof few.all] < 4.5]).toEqual([name, true]);
  });

  it.each([false, true])(
    'starts and is described with a ring of 1,000 (plainSchemaNames: %s)',
    async (isPlain) => {
      const makeDocument = await start([controllerOf(modelsIn('ring', 1000)[0]!)], isPlain);
      expect(makeDocument()).toHaveLength(3000);
    },
  );
});

describe('a document that is made on demand', () => {
  class Leaf {
    @Field() name!: string;
  }
  class Twig {
    @Field() leaf!: Leaf;
  }
  class Branch {
    @Field() twig!: Twig;
  }

  function moduleFor(path: string) {
    @Controller(path)
    class Routes {
      @Get() @Returns(Branch) find() {}
    }
    @Module({ controllers: [Routes] })
    class Feature {}
    return Feature;
  }

  it('has all that its own routes reach, whatever documents came before it', async () => {
    const modules = [moduleFor('a'), moduleFor('b')];
    const makeDocument = await start([], true, modules);
    for (const include of [[modules[0]!], [modules[1]!], modules])
      expect(makeDocument({ include })).toEqual(['Branch', 'Twig', 'Leaf']);
  });

  it('has an extra model where there is no controller', async () => {
    expect((await start([]))({ extraModels: [Branch] })).toEqual(['Twig', 'Leaf', 'Branch']);
  });

  it("has the models of a controller's own responses, and nothing of an excluded controller", async () => {
    @Controller('shown')
    @ApiOkResponse({ type: Twig })
    class Shown {
      @Get() find(): void {}
    }
    @Controller('hidden')
    @ApiExcludeController()
    class Hidden {
      @Get() @Returns(Branch) find() {}
    }
    @Controller('heir')
    class Heir extends Hidden {}
    expect((await start([Hidden, Heir, Shown]))()).toEqual(['TwigOutput', 'LeafOutput']);
  });

  it("has what a model refers to, though a class of Swagger's has taken its name", async () => {
    class Namesake {
      @ApiProperty() id!: number;
    }
    @Controller()
    @ApiExtraModels(named('TwigOutput', Namesake))
    class Routes {
      @Get() @Returns(Branch) find() {}
    }
    const makeDocument = await start([Routes]);
    expect([makeDocument(), makeDocument()].map((names) => names.includes('LeafOutput'))).toEqual([
      true,
      true,
    ]);
  });
});
