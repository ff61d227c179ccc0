import { Body, Controller, Module, Post } from '@nestjs/common';
import { InitializeOnPreviewAllowlist, NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Field } from 'strict-mapper';
import { StrictJsonModule } from 'strict-mapper/nest';

class Line {
  @Field() sku!: string;
}

@Controller()
class Lines {
  @Post() add(@Body() line: Line) {
    return line.sku;
  }
}

@Module({ imports: [StrictJsonModule.forRoot()], controllers: [Lines] })
class Root {}

it("describes models in Nest's preview mode, once the module is on its allow-list", async () => {
  InitializeOnPreviewAllowlist.add(StrictJsonModule);
  const app = await NestFactory.create(Root, { preview: true, logger: false, abortOnError: false });
  const { components } = SwaggerModule.createDocument(app, new DocumentBuilder().build());
  expect(components?.schemas?.Line).toMatchObject({ properties: { sku: { type: 'string' } } });
});

it('is initialised in preview mode with no warning of its own', async () => {
  const said: unknown[] = [];
  const note = (text: unknown) => void said.push(text);
  const logger = { log: () => undefined, warn: note, error: note };
  const app = await NestFactory.create(Root, { preview: true, logger, abortOnError: false });
  said.length = 0;
  await app.init();
  await app.close();
  expect(said).toEqual([]);
});
