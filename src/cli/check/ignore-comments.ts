import { ts } from 'ts-morph';

const MARK = /^\/[/*]+\s*strict-mapper-ignore\b[ \t]*([\w-]*)/;

/** The rules named by the ignore comments above a declaration, among its decorators, and at the end of its line. */
export function ignoredRulesAt(owner: ts.NamedDeclaration): string[] {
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
  return ranges.flatMap(({ pos, end }) => MARK.exec(text.slice(pos, end))?.[1] ?? []);
}
