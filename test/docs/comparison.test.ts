// The README's table of the three libraries, each under Nest.
import {
  Body,
  ClassSerializerInterceptor,
  Controller,
  Get,
  Post,
  SerializeOptions,
  StandardSchemaSerializerInterceptor,
  StandardSchemaValidationPipe,
  UseInterceptors,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { Prop, Schema, SchemaFactory } from '@nestjs/mongoose';
import { ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Exclude, Type } from 'class-transformer';
import { IsInt, IsObject, ValidateNested } from 'class-validator';
import { Field } from 'strict-mapper';
import { StrictJsonModule } from 'strict-mapper/nest';
import { z } from 'zod';
import { startApp, startupOf, type Started } from '../support/apps.js';

@Schema()
class OldLine {
  @IsInt() @ApiProperty() @Prop() quantity!: number;
  unmarked!: string;
}
class OldOrder {
  @ValidateNested() @Type(() => OldLine) @ApiProperty() marked!: OldLine;
  @IsObject() unmarked!: OldLine;
}
class OldUser {
  name = 'ada';
  @Exclude() password = 'secret';
}

@Controller('old')
@UsePipes(new ValidationPipe({ transform: true }))
class Old {
  @Post('order') order(@Body() order: OldOrder) {
    return { isInstance: order instanceof OldOrder };
  }
  @Post('list') list(@Body() lines: OldLine[]) {
    return lines;
  }
  @Get('hidden') @UseInterceptors(ClassSerializerInterceptor) hidden() {
    return new OldUser();
  }
  @Get('shown') shown() {
    return new OldUser();
  }
}

const zodLine = z.object({ quantity: z.int() });

@Controller('zod')
@UsePipes(new StandardSchemaValidationPipe())
@UseInterceptors(StandardSchemaSerializerInterceptor)
class Zod {
  @Post('order') order(@Body({ schema: z.object({ marked: zodLine }) }) order: object) {
    return { isPlain: Object.getPrototypeOf(order) === Object.prototype };
  }
  @Post('list') list(@Body() lines: z.infer<typeof zodLine>[]) {
    return lines;
  }
  @Get('hidden') @SerializeOptions({ schema: z.object({ name: z.string() }) }) hidden() {
    return { name: 'ada', password: 'secret' };
  }
  @Get('shown') shown() {
    return { name: 'ada', password: 'secret' };
  }
}

const [good, bad] = [{ quantity: 1 }, { quantity: 'one' }];
let server: Started;
beforeAll(async () => {
  server = await startApp('express', { controllers: [Old, Zod] });
});
const post = (path: string, body: unknown) => server.post(path, JSON.stringify(body));

it('class-validator gives an instance, and checks only the nested object that is marked', async () => {
  expect((await post('/old/order', { marked: good, unmarked: bad })).body).toEqual({ isInstance: true });
  expect((await post('/old/order', { marked: bad, unmarked: good })).status).toBe(400);
});

it('zod gives a plain object, and checks a nested one', async () => {
  expect((await post('/zod/order', { marked: good })).body).toEqual({ isPlain: true });
  expect((await post('/zod/order', { marked: bad })).status).toBe(400);
});

it.each(['old', 'zod'])('%s lets a list whose type was not named pass', async (library) => {
  expect(await post(`/${library}/list`, [bad])).toMatchObject({ status: 201, body: [bad] });
});

it('such a list stops an app that has the module', async () => {
  class Line {
    @Field() quantity!: number;
  }
  @Controller()
  class Ours {
    @Post() list(@Body() lines: Line[]) {
      return lines;
    }
  }
  const { faults } = await startupOf({ imports: [StrictJsonModule.forRoot()], controllers: [Ours] });
  expect(faults).toEqual([expect.stringMatching(/^Ours.list: /)]);
});

it.each(['old', 'zod'])('%s hides a password only on a route that is set up to', async (library) => {
  expect((await server.http.get(`/${library}/hidden`)).body).toEqual({ name: 'ada' });
  expect((await server.http.get(`/${library}/shown`)).body).toHaveProperty('password');
});

it("OpenAPI comes from @ApiProperty or zod's schema, and a Mongoose schema from @Prop", () => {
  const { paths, components } = SwaggerModule.createDocument(server.app, new DocumentBuilder().build());
  expect(Object.keys((components!.schemas!.OldLine as any).properties)).toEqual(['quantity']);
  expect(JSON.stringify(paths['/zod/order']!.post!.requestBody)).toContain('quantity');
  expect(Object.keys(SchemaFactory.createForClass(OldLine).paths)).toEqual(['quantity', '_id']);
});
