import { ts } from 'ts-morph';

/** A `// strict-mapper-ignore rule` comment. */
export interface IgnoreComment {
  readonly position: number;
  readonly rule: string;
}

const MARK = /^\/[/*]+\s*strict-mapper-ignore\b[ \t]*([\w-]*)/;

/** The ignore comments above a declaration, among its decorators, and at the end of its line. */
export function ignoreCommentsAt(owner: ts.NamedDeclaration): IgnoreComment[] {
  const { text } = owner.getSourceFile();
  if (!text.includes('strict-mapper-ignore')) return [];
  const modifiers = ts.canHaveModifiers(owner) ? (owner.modifiers ?? []) : [];
  const comma = ts.isParameter(owner) && text[owner.end] === ',' ? 1 : 0;
  const ranges = [
    ...(ts.getLeadingCommentRanges(text, owner.pos) ?? []),
    ...modifiers.flatMap(({ end }) => [
      ...(ts.getTrailingCommentRanges(text, end) ?? []),
      ...(ts.getLeadingCommentRanges(text, end) ?? []),
    ]),
    ...(ts.getTrailingCommentRanges(text, owner.end + comma) ?? []),
  ];
  return ranges.flatMap(({ pos, end }) => {
    const rule = MARK.exec(text.slice(pos, end))?.[1];
    return rule === undefined ? [] : [{ position: pos, rule }];
  });
}
