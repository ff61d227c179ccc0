import 'reflect-metadata';
import * as common from '@nestjs/common';
import * as swagger from '@nestjs/swagger';
import { before } from '@nestjs/swagger/plugin';
import * as transformer from 'class-transformer';
import * as validator from 'class-validator';
import * as mapper from 'strict-mapper';
import * as bridge from 'strict-mapper/class-transformer';
import * as nest from 'strict-mapper/nest';
import ts from 'typescript';
import { createApp } from '../support/apps.js';
import { loader, project, withImports } from '../support/cli-project.js';

const PACKAGES = {
  '@nestjs/common': common,
  '@nestjs/swagger': swagger,
  'class-transformer': transformer,
  'class-validator': validator,
  'strict-mapper': mapper,
  'strict-mapper/class-transformer': bridge,
  'strict-mapper/nest': nest,
};
const PLUGIN = { introspectComments: true, dtoFileNameSuffix: ['.dto.ts', '.schema.ts'] };

const DTOS = `
import { getSchemaPath } from '@nestjs/swagger';
export enum Size { Small = 'small', Large = 'large' }
export enum Grade { One = '1', Two = '2' }
export enum Wrap { Paper = 'paper' }
export enum Sort { Age = 'age' }
const Code = () => applyDecorators(ApiProperty({ description: 'A code', example: 'AB', maxLength: 2 }), IsString());

export class Line {
  /** What is bought. */
  @ApiProperty() @IsString() sku: string;
  @ApiProperty({ minimum: 1, default: 1 }) @IsNumber() @Min(1) count: number;
}
export class CheckedLine { @IsString() sku: string; }
export class CreateOrder {
  /**
   * Who orders.
   * @example 'Ann'
   */
  @ApiProperty() @IsString() customer: string;
  /** @deprecated */
  @ApiPropertyOptional({ description: 'For the driver' }) @IsOptional() @IsString() note?: string;
  @ApiProperty() @IsOptional() @IsString() saidRequired?: string;
  @ApiProperty({ required: false }) @IsString() saidOptional: string;
  @ApiProperty({ required: false }) @IsOptional() @IsNumber() priority: number = 3;
  @ApiProperty({ type: String, nullable: true }) @IsOptional() @IsString() coupon: string | null;
  @ApiProperty({ enum: Size, enumName: 'Size' }) @IsEnum(Size) size: Size;
  @ApiProperty({ enum: Size, enumName: 'Size', description: 'Of the box' }) @IsEnum(Size) boxSize: Size;
  @ApiPropertyOptional({ enum: Grade, enumName: 'Grade', nullable: true, description: 'How good' }) @IsOptional() @IsEnum(Grade) grade?: Grade | null;
  @ApiProperty({ enum: Wrap, enumName: 'Wrap', isArray: true, description: 'Layers' }) @IsArray() @IsEnum(Wrap, { each: true }) wraps: Wrap[];
  @ApiProperty({ enum: ['post', 'van'] }) @IsString() carrier: string;
  @ApiProperty({ enum: ['small'] }) @IsEnum(Size) @IsIn([Size.Small]) sample: Size;
  @ApiProperty({ minLength: 8 }) @IsString() @IsNotEmpty({ message: 'none' }) @MinLength(8, { message: 'short' }) phrase: string;
  @ApiProperty({ format: 'password', writeOnly: true }) @IsString() pin: string;
  @ApiProperty({ type: [Line] }) @IsArray() @ValidateNested({ each: true }) @Type(() => Line) lines: Line[];
  @ApiProperty({ type: Object }) @IsObject() extras: Record<string, unknown>;
  @ApiProperty({ oneOf: [{ type: 'string' }, { $ref: getSchemaPath(Line) }] }) @Allow() gift: unknown;
  @ApiProperty() @Allow() unchecked: string;
  @ApiProperty({ type: Boolean, required: false, default: false }) @IsOptional() isRush: boolean;
  @ApiProperty({ type: Array, required: false }) @IsOptional() labels: [];
  @Code() region: string;
  @ApiProperty({ type: Line }) @IsObject() @ValidateNested() @Type(() => CheckedLine) first: Line;
  @ApiHideProperty() @IsOptional() @IsString() trace?: string;
  @ApiHideProperty() @Transform(({ obj }) => obj.pin) @IsOptional() copy?: string;
  /** Only the plugin sees this one. */
  @IsOptional() @IsCreditCard() card?: string;
}
export class UpdateOrder extends PartialType(OmitType(CreateOrder, ['pin'] as const)) {}
export class Reorder extends CreateOrder {
  @ApiProperty({ type: 'object', properties: { url: { type: 'string' } }, required: ['url'] }) @IsObject() logo: object;
  @ApiProperty({ type: 'object', properties: { url: { type: 'string' } }, required: ['url'], selfRequired: true }) @IsObject() photo: object;
  @ApiProperty({ description: 'Why again', required: true }) @Transform(({ obj }) => obj.pin) @IsString() note: string;
}
export class Search {
  /** How many. */
  @ApiPropertyOptional({ default: 20, example: 5, maximum: 50 }) @IsOptional() @Type(() => Number) @IsNumber() @Max(50) limit?: number;
  @ApiProperty({ description: 'Words', deprecated: true }) @IsString() text: string;
  @ApiPropertyOptional({ enum: Sort, enumName: 'Sort', nullable: true, description: 'The order' }) @IsOptional() @IsEnum(Sort) sort?: Sort | null;
}
`;

const SCHEMAS = `
import { getSchemaPath } from '@nestjs/swagger';
import { Prop } from '@nestjs/mongoose';
import { Line } from './orders.dto';
export class Order {
  @ApiProperty({ readOnly: true, description: 'Its number' }) @Prop({ required: true }) id: string;
  @ApiProperty({ type: Date, required: true }) @Prop({ required: true }) placed?: Date;
  @ApiProperty({ required: false, default: false }) @Prop() isPaid: boolean;
  @ApiProperty({ type: String }) @Prop({ type: String }) remark: string | null;
  @ApiProperty({ type: 'array', items: { $ref: getSchemaPath(Line) } }) lines: Line[];
  @Prop() internal: string;
}
`;

const ROUTES = `
import { Controller, Get, Patch, Post } from '@nestjs/common';
import { getSchemaPath } from '@nestjs/swagger';
import { CheckedLine, CreateOrder, Reorder, Search, UpdateOrder } from './orders.dto';
import { Order } from './order.schema';
@Controller() @ApiExtraModels(Order)
export class Routes {
  @Post() @ApiCreatedResponse({ type: Order }) create(@Body() order: CreateOrder) {}
  @Post('raw') @ApiBody({ schema: { type: 'object' } }) raw(@Body() line: CheckedLine) {}
  @Get('top') @ApiQuery({ name: 'limit', required: false, type: Number }) top(@Query() search: Search) {}
  @Post('again') again(@Body() order: Reorder) {}
  @Patch() @ApiBody({ type: UpdateOrder, description: 'Changes' }) update(@Body() order: UpdateOrder) {}
  @Get() @ApiOkResponse({ schema: { type: 'array', items: { $ref: getSchemaPath(Order) } } }) find(@Query() search: Search) {}
}
`;

const FILES = {
  'orders.dto.ts': withImports(DTOS),
  'order.schema.ts': withImports(SCHEMAS),
  'routes.ts': withImports(ROUTES),
};

/** The document of the project as it stands, built as the Nest CLI would build it. */
async function documentOf(folder: string, hasPlugin: boolean, imports: any[]) {
  const names = Object.keys(FILES);
  const options = {
    ...{ target: ts.ScriptTarget.ES2021, module: ts.ModuleKind.CommonJS, types: [], strict: true },
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true, noCheck: true, noResolve: true },
  };
  const program = ts.createProgram(
    names.map((name) => `${folder}/${name}`),
    options,
  );
  const built: Record<string, string> = {};
  for (const name of names)
    program.emit(
      program.getSourceFile(`${folder}/${name}`),
      (_, text) => (built[name] = text),
      undefined,
      false,
      {
        before: hasPlugin ? [before(PLUGIN, program)] : [],
      },
    );
  const { Routes } = loader(built, { ...PACKAGES, '@nestjs/mongoose': { Prop: () => () => undefined } })(
    'routes.ts',
  );
  const { app } = await createApp('express', { imports, controllers: [Routes] });
  const document = swagger.SwaggerModule.createDocument(app, new swagger.DocumentBuilder().build());
  // Neither the order of `required` nor an `allOf` around a lone reference says anything.
  return JSON.parse(JSON.stringify(document), (key, value) => {
    if (key === 'required' && Array.isArray(value)) return value.sort();
    return value?.allOf?.length === 1 && Object.keys(value).length === 1 ? value.allOf[0] : value;
  });
}

describe('the OpenAPI document of a migrated app', () => {
  it.each([true, false])(
    'is what it was, with the plugin: %s',
    async (hasPlugin) => {
      const plugins = hasPlugin ? [{ name: '@nestjs/swagger', options: PLUGIN }] : [];
      const app = project({ ...FILES, 'nest-cli.json': JSON.stringify({ compilerOptions: { plugins } }) });
      const old = await documentOf(app.folder, hasPlugin, []);
      expect(old.components.schemas.Line.properties.sku.description).toBe(
        hasPlugin ? 'What is bought.' : undefined,
      );

      await app.run(['migrate', '--write']);
      expect(app.read('orders.dto.ts')).toMatch(/@Field\(\)[^\n]* sku: string/);
      expect(app.read('orders.dto.ts')).toContain('partialOf(omitOf(CreateOrder');
      expect((await app.run(['check'])).out).not.toContain('[package]');
      const module = nest.StrictJsonModule.forRoot({ plainSchemaNames: true, nulls: 'optional' });
      expect(await documentOf(app.folder, hasPlugin, [module])).toEqual(old);
    },
    120_000,
  );
});
