import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { before } from '@nestjs/swagger/plugin';
import { Ajv } from 'ajv';
import formats from 'ajv-formats';
import createClient from 'openapi-fetch';
import openapiTS, { astToString } from 'openapi-typescript';
import ts from 'typescript';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** Compiles these files as the Nest CLI does with Swagger's plugin on, into a folder whose layout mirrors the project's. */
export function compileWithPlugin(files: string[], outDir: string) {
  const config = ts.readConfigFile(`${root}tsconfig.json`, (path) => ts.sys.readFile(path)).config;
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  const program = ts.createProgram(
    files.map((file) => root + file),
    { ...options, types: [], noEmit: false, noCheck: true, outDir: root + outDir },
  );
  const plugin = before(
    { esmCompatible: true, dtoFileNameSuffix: ['.dto.ts', '/user.ts', '/models.ts'] },
    program,
  );
  for (const file of files)
    program.emit(program.getSourceFile(root + file), undefined, undefined, false, { before: [plugin] });
  return root + outDir;
}

/** Generates the types of each document, and compiles the client of the same name against them. Gives the compiler's errors. */
export async function compileClients(documents: Record<string, any>, from: string, outDir: string) {
  mkdirSync(root + outDir, { recursive: true });
  cpSync(root + from, root + outDir, { recursive: true });
  for (const [name, document] of Object.entries(documents)) {
    const types = await openapiTS(structuredClone(document), {
      defaultNonNullable: false,
      transform: ({ format }) =>
        format === 'binary' ? ts.factory.createTypeReferenceNode('Blob') : undefined,
    });
    writeFileSync(`${root}${outDir}/${name}.schema.ts`, astToString(types));
  }
  const program = ts.createProgram(
    Object.keys(documents).map((name) => `${root}${outDir}/${name}.ts`),
    {
      strict: true,
      skipLibCheck: true,
      types: [],
      module: ts.ModuleKind.NodeNext,
      target: ts.ScriptTarget.ES2022,
    },
  );
  program.emit();
  return ts.getPreEmitDiagnostics(program).map(({ file, start = 0, messageText }) => {
    const line = (file?.getLineAndCharacterOfPosition(start).line ?? 0) + 1;
    return `${file?.fileName}:${line} ${ts.flattenDiagnosticMessageText(messageText, ' ').slice(0, 400)}`;
  });
}

/** OpenAPI 3.0 has the flags of draft 4, where Ajv wants numbers. */
function withNumericBounds(document: unknown) {
  return JSON.parse(JSON.stringify(document), (_, value) => {
    if (value?.exclusiveMinimum !== true) return value;
    const { minimum, ...rest } = value;
    return { ...rest, exclusiveMinimum: minimum };
  });
}

/** A client that holds each response against the document. */
export function checkedClient(document: any, baseUrl: string) {
  const ajv = formats.default(new Ajv({ strict: false, allErrors: true }));
  const { paths, components } = withNumericBounds(document);
  const statuses: number[] = [];
  const faults: string[] = [];
  const api = createClient({ baseUrl });
  api.use({
    async onResponse({ request, response, schemaPath }) {
      const described = paths[schemaPath][request.method.toLowerCase()].responses[response.status];
      const type = response.headers.get('content-type')?.split(';')[0] ?? '';
      const schema = described?.content?.[type]?.schema;
      const text = await response.clone().text();
      const fault = (what: string) =>
        faults.push(`${request.method} ${schemaPath} ${response.status}: ${what} in ${text}`);
      statuses.push(response.status);
      if (described === undefined) fault('the status is not described');
      else if (schema === undefined && text !== '' && response.status !== 404)
        fault(`${type} is not described`);
      else if (schema && !ajv.validate({ allOf: [schema], components }, JSON.parse(text)))
        fault(ajv.errorsText());
    },
  });
  return { api, statuses, faults };
}
