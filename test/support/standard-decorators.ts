import { runInThisContext } from 'node:vm';
import * as m from 'strict-mapper';
import ts from 'typescript';

const compiled = new Map<string, any>();

/**
 * Runs a function body that is compiled with standard decorators, as the tests themselves are not. It sees this
 * package as `m`, and `given`.
 */
export function withStandardDecorators(body: string, given?: unknown): any {
  if (!compiled.has(body)) {
    const { outputText } = ts.transpileModule(`function main(m, given) { ${body} }`, {
      compilerOptions: { target: ts.ScriptTarget.ES2022 },
    });
    compiled.set(
      body,
      runInThisContext(`(Symbol, String, Number) => { ${outputText}; return main; }`)(Symbol, String, Number),
    );
  }
  return compiled.get(body)(m, given);
}
