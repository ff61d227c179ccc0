import { project, withImports } from '../support/cli-project.js';

it.each(["groups: ['a']", 'expectedType: Object', 'skipMissingProperties: true'])(
  'migrate leaves a global pipe with %s where it is',
  async (option) => {
    const main = `import { ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule } from './root';
export async function bootstrap() {
  const app = await NestFactory.create(AppModule);
  app.useGlobalPipes(new ValidationPipe({ ${option} }));
  await app.listen(3000);
}
`;
    const app = project({
      'dto.ts': withImports('export class Dto { @IsString() name: string; }'),
      'root.ts':
        "import { Module } from '@nestjs/common';\n@Module({ imports: [] })\nexport class AppModule {}\n",
      'main.ts': main,
    });
    await app.run(['migrate', '--write']);
    expect([app.read('main.ts'), app.read('root.ts')]).toEqual([
      main,
      expect.stringContaining('globalPipe: false'),
    ]);
  },
);
