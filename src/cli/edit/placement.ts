import { ts } from 'ts-morph';
import { inserting, joined, type Edit, type Snippet } from './snippet.js';

function lineStart(file: ts.SourceFile, position: number): number {
  return position - file.getLineAndCharacterOfPosition(position).character;
}

function textBefore(node: ts.Node): string {
  const file = node.getSourceFile();
  return file.text.slice(lineStart(file, node.getStart()), node.getStart());
}

/** Whether only white space stands before the node on its line. */
export function startsLine(node: ts.Node): boolean {
  return textBefore(node).trim() === '';
}

/** The leading white space of the line that the node starts on, even if other code comes before the node. */
export function indentOf(node: ts.Node): string {
  return /^[ \t]*/.exec(textBefore(node))?.[0] ?? '';
}

/** What goes between the items of a list that starts with this node: a new line if it starts one, else a space. */
export function gapBefore(node: ts.Node): string {
  return startsLine(node) ? `\n${indentOf(node)}` : ' ';
}

function restOfLine(text: string, position: number): string {
  const line = /[^\r\n]*(?:\r\n?|\n)?/y;
  line.lastIndex = position;
  return line.exec(text)?.[0] ?? '';
}

/** What goes between decorators at this node: a new line where it has one to itself, else a space. */
export function gapAt(node: ts.Node): string {
  const after = restOfLine(node.getSourceFile().text, node.end).trim();
  return after === '' || after.startsWith('//') ? gapBefore(node) : ' ';
}

/** The comments inside a node, apart from those in the pieces of it that live on. */
function commentsIn(node: ts.Node, kept: readonly ts.Node[]): string[] {
  const { text } = node.getSourceFile();
  if (!/\/[/*]/.test(node.getText())) return [];
  const found = new Map<number, string>();
  const visit = (each: ts.Node): void => {
    const ranges = [
      ...(ts.getTrailingCommentRanges(text, each.pos) ?? []),
      ...(ts.getLeadingCommentRanges(text, each.pos) ?? []),
    ];
    for (const { pos, end } of ranges) if (pos > node.getStart()) found.set(pos, text.slice(pos, end));
    if (!kept.includes(each) && !ts.isJSDoc(each)) each.getChildren().forEach(visit);
  };
  visit(node);
  return [...found.values()].map((comment) => comment.replace(/\r\n?/g, '\n'));
}

/** Removes a range with the spaces after it, or its whole line if nothing else is on it. */
export function removal(file: ts.SourceFile, start: number, end: number): Edit {
  const from = lineStart(file, start);
  const rest = restOfLine(file.text, end);
  if (rest.trim() !== '') return { start, end: end + rest.length - rest.trimStart().length, snippet: [] };
  const before = file.text.slice(from, start);
  return before.trim() === ''
    ? { start: from, end: end + rest.length, snippet: [] }
    : { start: from + before.trimEnd().length, end, snippet: [] };
}

/** Puts any number of items where the node stands. The comments that were inside it go above them. */
export function inPlaceOf(
  node: ts.Node,
  items: readonly Snippet[],
  gap: string = gapAt(node),
  kept: Snippet = items.flat(),
): Edit {
  const copied = kept.flatMap((part) => (typeof part !== 'string' && part.is === 'copy' ? [part.node] : []));
  const comments = commentsIn(node, copied);
  if (items.length + comments.length === 0) return removal(node.getSourceFile(), node.getStart(), node.end);
  const line = `\n${indentOf(node)}`;
  const endsLine = restOfLine(node.getSourceFile().text, node.end).trim() === '';
  const above = comments.join(line) + (comments.length > 0 && (items.length > 0 || !endsLine) ? line : '');
  return { start: node.getStart(), end: node.end, snippet: [above, ...joined(items, gap)] };
}

/** Adds decorators to a declaration, after those it has, and laid out as they or its neighbours' are. */
export function decorating(owner: ts.HasDecorators, items: readonly Snippet[]): Edit {
  const last = ts.getDecorators(owner)?.at(-1);
  if (last && gapAt(last) === ' ') return inserting(last.end, [' ', ...joined(items, ' ')]);
  const siblings = ts.isClassLike(owner.parent) ? owner.parent.members : [];
  const sample =
    last ?? siblings.flatMap((each) => (ts.canHaveDecorators(each) ? (ts.getDecorators(each) ?? []) : []))[0];
  const first = last
    ? (owner
        .getChildren()
        .flatMap((each) => (each.kind === ts.SyntaxKind.SyntaxList ? each.getChildren() : [each]))
        .find((each) => each.pos >= last.end) ?? owner)
    : owner;
  const gap = sample && gapAt(sample) === ' ' ? ' ' : gapBefore(first);
  return inserting(first.getStart(), [...joined(items, gap), gap]);
}
