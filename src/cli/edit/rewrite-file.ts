import { ts } from 'ts-morph';
import { bindingsOf, importsIn, namedImportsOf } from '../syntax/imports.js';
import { keyOf, referencesIn } from '../syntax/nodes.js';
import { codeStyleOf } from './code-style.js';
import { importEdits, preambleOf, type ImportChanges } from './import-edits.js';
import { printed, type Edit, type Imported, type Part } from './snippet.js';

const partsIn = (edits: readonly Edit[]): Exclude<Part, string>[] =>
  edits.flatMap((edit) => edit.snippet).filter((part) => typeof part !== 'string');

/** The names that the code outside the imports uses, before and after the edits. */
function namesInUse(file: ts.SourceFile, edits: readonly Edit[]): Record<'before' | 'after', Set<string>> {
  const old = file.statements.filter((each) => !ts.isImportDeclaration(each)).flatMap(referencesIn);
  const untouched = old.filter(
    (name) => !edits.some(({ start, end }) => start < name.end && name.end <= end),
  );
  const copied = partsIn(edits).flatMap((part) => ('node' in part ? referencesIn(part.node) : []));
  const textsOf = (names: ts.Identifier[]): Set<string> => new Set(names.map(({ text }) => text));
  return { before: textsOf(old), after: textsOf([...untouched, ...copied]) };
}

/** Two packages may export the same name, as class-validator and strict-mapper do with `MinLength`. */
const idOf = ({ from, name }: Imported): string => `${from} ${name}`;

/** Each name that the edits import, once, in the order in which they are to be listed. */
function importsWanted(edits: readonly Edit[]): Imported[] {
  return partsIn(edits)
    .filter((part) => part.is === 'import')
    .sort(
      (a, b) =>
        a.from.localeCompare(b.from, 'en') ||
        Number(a.isType) - Number(b.isType) ||
        a.name.localeCompare(b.name, 'en'),
    )
    .filter((part, index, all) => all.findIndex((other) => idOf(other) === idOf(part)) === index);
}

/** What the file calls this name, if it imports it already. */
function importedAs({ name, from }: Imported, imports: readonly ts.ImportDeclaration[]): string | undefined {
  return imports
    .filter(({ moduleSpecifier }) => keyOf(moduleSpecifier) === from)
    .flatMap(namedImportsOf)
    .find((each) => (each.propertyName ?? each.name).text === name)?.name.text;
}

/** Where the name is taken, `Min` becomes `StrictMin`, and `t` becomes `strictT`. */
function freeName(name: string, taken: ReadonlySet<string>): string {
  if (!taken.has(name)) return name;
  const prefix = /^[A-Z]/.test(name) ? 'Strict' : 'strict';
  return freeName(`${prefix}${name.charAt(0).toUpperCase()}${name.slice(1)}`, taken);
}

/** How the imports must change for these edits, and what each imported name is then called in the file. */
function planImports(
  file: ts.SourceFile,
  edits: readonly Edit[],
  effects: readonly string[],
): { readonly changes: ImportChanges; readonly locals: ReadonlyMap<string, string> } {
  const { before, after } = namesInUse(file, edits);
  const imports = importsIn(file);
  const bound = imports.flatMap(bindingsOf).map(({ text }) => text);
  const unused = new Set(bound.filter((name) => before.has(name) && !after.has(name)));
  const values = new Set(partsIn(edits).flatMap((part) => (part.is === 'value' ? [part.node.text] : [])));
  const wanted = importsWanted(edits);
  const locals = new Map<string, string>();

  // The imports that are there keep their names, so they are settled before any new one is named.
  for (const part of wanted) {
    const local = importedAs(part, preambleOf(file).filter(ts.isImportDeclaration));
    if (local === undefined) continue;
    locals.set(idOf(part), local);
    unused.delete(local);
    if (!part.isType) values.add(local);
  }

  const taken = new Set([...after, ...bound.filter((name) => !unused.has(name))]);
  const added = new Map<string, string[]>();
  for (const part of wanted.filter((each) => !locals.has(idOf(each)))) {
    const { name, from, isType } = part;
    const local = freeName(name, taken);
    const specifier = `${isType ? 'type ' : ''}${name}${local === name ? '' : ` as ${local}`}`;
    taken.add(local);
    locals.set(idOf(part), local);
    added.set(from, [...(added.get(from) ?? []), specifier]);
  }
  for (const from of effects) added.set(from, added.get(from) ?? []);
  return { changes: { unused, values, added }, locals };
}

/**
 * The file's text with the edits made, and with its imports brought into line.
 *
 * @param effects - Modules to import even if no name of theirs is used.
 */
export function rewriteFile(
  file: ts.SourceFile,
  edits: readonly Edit[],
  effects: readonly string[] = [],
): string {
  const style = codeStyleOf(file);
  const { changes, locals } = planImports(file, edits, effects);
  const all = [...importEdits(file, changes, style), ...edits];
  const nameOf = (part: Imported): string => locals.get(idOf(part)) ?? part.name;
  let text = '';
  let position = 0;
  for (const { start, end, snippet } of all.sort((a, b) => a.start - b.start || a.end - b.end)) {
    // Two removals may both claim the space between them.
    text +=
      file.text.slice(position, Math.max(position, start)) +
      printed(snippet, style.quote, nameOf, style.newline);
    position = Math.max(position, end);
  }
  return text + file.text.slice(position);
}
