import ts from 'typescript';

const { factory } = ts;
const step = () => factory.createPostfixIncrement(factory.createIdentifier('globalThis.counted.steps'));

const counted = (body: ts.Statement) =>
  factory.createBlock([
    factory.createExpressionStatement(step()),
    ...(ts.isBlock(body) ? body.statements : [body]),
  ]);

const addCounters: ts.TransformerFactory<ts.SourceFile> = (context) => {
  const visit = (original: ts.Node): ts.Node =>
    ts.visitEachChild(
      original,
      (child) => {
        const node = visit(child);
        if (ts.isIterationStatement(original, false) && child === original.statement)
          return counted(node as ts.Statement);
        if (!ts.isFunctionLike(original) || child !== (original as ts.FunctionLikeDeclaration).body)
          return node;
        return ts.isBlock(node) ? counted(node) : factory.createComma(step(), node as ts.Expression);
      },
      context,
    );
  return (file) => visit(file) as ts.SourceFile;
};

/** The code, changed so that each call of a function and each turn of a loop adds one to `globalThis.counted.steps`. */
export function withCounters(code: string) {
  const compilerOptions = { target: ts.ScriptTarget.ESNext, module: ts.ModuleKind.ESNext };
  return ts.transpileModule(code, { compilerOptions, transformers: { before: [addCounters] } }).outputText;
}
