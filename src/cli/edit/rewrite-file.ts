import { ts } from 'ts-morph';
import { keyOf, referencesIn } from '../syntax/nodes.js';
import { bindingsOf } from '../syntax/origins.js';
import { houseStyleOf } from './house-style.js';
import { importEdits, namedImportsOf } from './import-edits.js';
import { printed, type Edit, type Imported } from './snippet.js';

/** The names that the code outside the imports uses, before and after the edits. */
function namesInUse(file: ts.SourceFile, edits: readonly Edit[]): Record<'before' | 'after', Set<string>> {
  const old = file.statements.filter((each) => !ts.isImportDeclaration(each)).flatMap(referencesIn);
  const untouched = old.filter(
    (name) => !edits.some(({ start, end }) => start < name.end && name.end <= end),
  );
  const copied = edits
    .flatMap((edit) => edit.snippet)
    .flatMap((part) => (typeof part !== 'string' && 'node' in part ? referencesIn(part.node) : []));
  const textsOf = (names: ts.Identifier[]): Set<string> => new Set(names.map(({ text }) => text));
  return { before: textsOf(old), after: textsOf([...untouched, ...copied]) };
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
  const style = houseStyleOf(file);
  const { before, after } = namesInUse(file, edits);
  const imports = file.statements.filter(ts.isImportDeclaration);
  const bound = imports.flatMap(bindingsOf).map(({ text }) => text);
  const unused = new Set(bound.filter((name) => before.has(name) && !after.has(name)));
  const taken = new Set([...after, ...bound.filter((name) => !unused.has(name))]);
  const parts = edits.flatMap((edit) => edit.snippet).filter((part) => typeof part !== 'string');
  const values = new Set(parts.flatMap((part) => (part.is === 'value' ? [part.node.text] : [])));
  const added = new Map<string, string[]>();
  const locals = new Map<string, string>();

  const wanted = parts.filter((part) => part.is === 'import');
  wanted.sort(
    (a, b) =>
      a.from.localeCompare(b.from, 'en') ||
      Number(a.isType) - Number(b.isType) ||
      a.name.localeCompare(b.name, 'en'),
  );
  for (const { name, from, isType } of wanted) {
    if (locals.has(name)) continue;
    const existing = imports
      .filter(({ moduleSpecifier }) => keyOf(moduleSpecifier) === from)
      .flatMap(namedImportsOf)
      .find((each) => (each.propertyName ?? each.name).text === name)?.name.text;
    let local = existing ?? name;
    while (existing === undefined && taken.has(local))
      local = /^[A-Z]/.test(local)
        ? `Strict${local}`
        : `strict${local.charAt(0).toUpperCase()}${local.slice(1)}`;
    locals.set(name, local);
    if (existing === undefined)
      added.set(from, [
        ...(added.get(from) ?? []),
        `${isType ? 'type ' : ''}${name}${local === name ? '' : ` as ${local}`}`,
      ]);
    else unused.delete(existing);
    if (existing !== undefined && !isType) values.add(existing);
  }
  for (const from of effects) added.set(from, added.get(from) ?? []);

  const all = [...edits, ...importEdits(file, { unused, values, added }, style)];
  const nameOf = ({ name }: Imported): string => locals.get(name) ?? name;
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
