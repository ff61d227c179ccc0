import { ts } from 'ts-morph';

/** How a file is written, so that what is added looks the same. */
export interface CodeStyle {
  readonly newline: string;
  readonly quote: string;
  readonly semicolon: string;
  readonly indent: string;
}

/** Guesses the style from the file's first import, first line break and first indented line of code. */
export function codeStyleOf({ text, statements }: ts.SourceFile): CodeStyle {
  const sample = statements.find(ts.isImportDeclaration);
  const newline = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  return {
    newline,
    quote: sample?.moduleSpecifier.getText().charAt(0) ?? "'",
    semicolon: !sample || sample.getText().endsWith(';') ? ';' : '',
    indent: /^[ \t]+(?=[\w@])/m.exec(text)?.[0] ?? '  ',
  };
}
