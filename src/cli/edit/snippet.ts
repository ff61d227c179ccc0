import type { ts } from 'ts-morph';
import { CORE } from '../syntax/origins.js';

/** A piece of new code. Users' text gets in only as a node, which is copied as it stands, or as a string literal. */
export type Part =
  | string
  /** With an `indent`, its later lines are moved in by that much, unless a template literal spans them. */
  | { readonly is: 'copy'; readonly node: ts.Node; readonly indent?: string }
  | { readonly is: 'text'; readonly text: string }
  /** A name that the file declares or imports, and that must be there at run time. */
  | { readonly is: 'value'; readonly node: ts.Identifier }
  | Imported;

/** A package's export that new code uses. The file gains an import for it if it has none. */
export interface Imported {
  readonly is: 'import';
  readonly name: string;
  readonly from: string;
  readonly isType: boolean;
}

/** New code, kept in parts until the quotes, line breaks and imported names of its file are known. */
export type Snippet = readonly Part[];

/** Replaces a range of a file. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly snippet: Snippet;
}

/** A template tag that puts snippets into fixed code. */
export function snippet(strings: TemplateStringsArray, ...values: Snippet[]): Snippet {
  return strings.flatMap((text, index) => [text, ...(values[index] ?? [])]);
}

/** The node's source text as the user wrote it, without the comments before it. */
export function copy(node: ts.Node): Snippet {
  return [{ is: 'copy', node }];
}

/** A name that the code needs at run time, so a type-only import of it becomes an ordinary one. */
export function valueNamed(node: ts.Identifier): Snippet {
  return [{ is: 'value', node }];
}

/** A value as code. A string is escaped and given the file's quotes when it is printed. */
export function literal(value: string | number | boolean): Snippet {
  return [typeof value === 'string' ? { is: 'text', text: value } : String(value)];
}

/** A name to import as a value, from the main entry point unless `from` names another module. */
export function ours(name: string, from: string = CORE): Snippet {
  return [{ is: 'import', name, from, isType: false }];
}

/** A name from the main entry point that is needed only as a type. */
export function ourType(name: string): Snippet {
  return [{ is: 'import', name, from: CORE, isType: true }];
}

/** The snippets as one, separated by commas unless another separator is given. */
export function joined(snippets: readonly Snippet[], separator: string = ', '): Snippet {
  return snippets.flatMap((each, index) => (index === 0 ? each : [separator, ...each]));
}

/** `callee(args)`. An undefined argument is left out, so those after it move up. */
export function call(callee: Snippet, ...args: (Snippet | undefined)[]): Snippet {
  return snippet`${callee}(${joined(args.filter((each) => each !== undefined))})`;
}

/** `@Name(args)` for a decorator of the main entry point, with its import. */
export function decorator(name: string, ...args: (Snippet | undefined)[]): Snippet {
  return snippet`@${call(ours(name), ...args)}`;
}

/** `t.name`. */
export function typeNamed(name: string): Snippet {
  return [...ours('t'), `.${name}`];
}

/** An options object, or nothing if no option has a value. */
export function optionsOf(entries: Readonly<Record<string, Snippet | undefined>>): Snippet | undefined {
  const given = Object.entries(entries).flatMap(([key, value]) => (value ? [[`${key}: `, ...value]] : []));
  return given.length === 0 ? undefined : snippet`{ ${joined(given)} }`;
}

/** An edit that swaps exactly the node's text. Comments inside it are lost, which `inPlaceOf` avoids. */
export function replacing(node: ts.Node, code: Snippet): Edit {
  return { start: node.getStart(), end: node.end, snippet: code };
}

/** An edit that adds code at an offset in the file's original text, and removes nothing. */
export function inserting(position: number, code: Snippet): Edit {
  return { start: position, end: position, snippet: code };
}

/** The edits that put `Ref<…>` around a declared type, so that the compiler's metadata does not evaluate it. */
export function wrappingInRef(type: ts.Node): Edit[] {
  return [inserting(type.getStart(), snippet`${ourType('Ref')}<`), inserting(type.end, ['>'])];
}

/** The text as a string literal: in double quotes if `quote` is one, and else in single quotes. */
function quoted(text: string, quote: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);
  if (quote === '"') return `"${escaped}"`;
  return `'${escaped.replace(/\\.|'/g, (found) => (found === '\\"' ? '"' : found === "'" ? "\\'" : found))}'`;
}

/** The source text of a snippet. The defaults suit a message; for a file, pass its style and its names for imports. */
export function printed(
  code: Snippet,
  quote: string = "'",
  nameOf: (part: Imported) => string = ({ name }) => name,
  newline: string = '\n',
): string {
  return code
    .map((part) => {
      if (typeof part === 'string') return part.replaceAll('\n', newline);
      if (part.is === 'text') return quoted(part.text, quote);
      if (part.is === 'import') return nameOf(part);
      const text = part.node.getText();
      const indent = part.is === 'copy' && !/`|\\$/m.test(text) ? (part.indent ?? '') : '';
      return text.replace(/\r\n?|\n/g, newline + indent);
    })
    .join('');
}
