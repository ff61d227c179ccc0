import * as common from '@nestjs/common';
import * as validator from 'class-validator';
import * as core from 'strict-mapper';
import 'strict-mapper/class-transformer';
import * as nest from 'strict-mapper/nest';
import { startupOf } from '../support/apps.js';
import { loader, project } from '../support/cli-project.js';

const SOURCES = [
  ...['Body', 'Query', 'Param', 'Headers'].flatMap((name) => [`${name}()`, `${name}('x')`]),
  "Query('x', new DefaultValuePipe(1))",
  "Query('x', ParseIntPipe)",
  'Body(new ValidationPipe())',
  'Custom()',
];
const TYPES = [
  ...['string', 'number', 'boolean', 'Date', 'any', 'string[]', 'string | number', 'string | undefined'],
  ...['{ x: string }', 'Shape', 'Partial<Model>', 'Model', 'Old', 'Bare'],
];
const CASES = SOURCES.flatMap((source) => TYPES.map((type) => `@${source} value: ${type}`));

const source = (options: string) => `
import { Body, Controller, createParamDecorator, DefaultValuePipe, Headers, Param, ParseIntPipe, Post, Query, ValidationPipe } from '@nestjs/common';
import { IsString } from 'class-validator';
import { Optional } from 'strict-mapper';
import { StrictJsonModule } from 'strict-mapper/nest';
const Custom = createParamDecorator(() => 1);
interface Shape { x: string }
class Model { @Optional() x?: string; }
class Old { @IsString() x: string; }
class Bare { x: string; }
@Controller() export class Routes {
${CASES.map((each, index) => `  @Post('${index}/:x') m${index}(${each}) {}`).join('\n')}
}
export const installed = StrictJsonModule.forRoot({ sealed: true, ${options} });`;

const casesIn = (text: string) => CASES.filter((_, index) => new RegExp(`Routes\\.m${index}\\b`).test(text));

it.each([
  'replaces: new ValidationPipe({ transform: true })',
  'replaces: new ValidationPipe()',
  'fallback: new ValidationPipe()',
])('check finds the arguments that a sealed start-up refuses, under %s', async (options) => {
  const app = project({ 'app.ts': source(options) });
  const startUp = async () => {
    const packages = {
      '@nestjs/common': common,
      'class-validator': validator,
      'strict-mapper': core,
      'strict-mapper/nest': nest,
    };
    const { Routes, installed } = loader(app.snapshot(), packages)('app.ts');
    return (await startupOf({ controllers: [Routes], imports: [installed] })).faults;
  };
  const refused = casesIn((await startUp()).join('\n'));
  expect(refused.length).toBeGreaterThan(50);
  expect(casesIn((await app.run(['check'])).out)).toEqual(refused);
  if (options.startsWith('fallback')) return;
  expect((await app.run(['check', '--fix'])).status).toBe(0);
  expect(await startUp()).toEqual([]);
});
