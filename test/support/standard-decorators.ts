import { runInThisContext } from 'node:vm';
import * as m from 'strict-mapper';
import ts from 'typescript';

/** Runs a function body that was compiled with standard decorators, as the tests themselves are not. It sees this package as `m`. */
export function withStandardDecorators(body: string): any {
  const { outputText } = ts.transpileModule(`function main(m) { ${body} }`, {
    compilerOptions: { target: ts.ScriptTarget.ES2022 },
  });
  return runInThisContext(`(Symbol, String, Number) => { ${outputText}; return main; }`)(
    Symbol,
    String,
    Number,
  )(m);
}
