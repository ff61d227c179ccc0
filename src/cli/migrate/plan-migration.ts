import { ts } from 'ts-morph';
import { inPlaceOf } from '../edit/placement.js';
import { rewriteFile } from '../edit/rewrite-file.js';
import { ours, replacing, type Edit } from '../edit/snippet.js';
import { baseOf, nameOf, type ClassNode, type Derivation } from '../syntax/heritage.js';
import { BRIDGE, classNamedBy, targetOf } from '../syntax/origins.js';
import type { Analysis } from './analysis/analyze-project.js';
import { reachOf } from './analysis/reach.js';
import { SkipReason } from './analysis/skip-reason.js';
import { classDecorators } from './convert/convert-class.js';
import { typeImportEdits } from './convert/type-imports.js';
import { ErrorComparison, type NewError } from './new-errors.js';
import { settleClasses, type Exclusions, type Settlement } from './settle-classes.js';

/** What becomes of each class, and of each file. */
export interface Migration extends Settlement {
  /** The new text of each file that changes. */
  readonly texts: ReadonlyMap<string, string>;
}

/** Turns a call of one of Nest's mapped types into ours, dropping the options that `partialOf` does not take. */
function derivationEdits({ how, node }: Derivation): Edit[] {
  const [source, options] = node.arguments;
  const renamed = replacing(node.expression, ours(how));
  if (how !== 'partialOf' || !source || !options) return [renamed];
  return [renamed, { ...inPlaceOf(options, []), start: source.end, end: options.end }];
}

/** The class that a mixin gives as this one's base, if the mixin does nothing but declare it and return it. */
function mixedInto(node: ClassNode, checker: ts.TypeChecker): ClassNode | undefined {
  const base = node.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
  if (!base || !ts.isCallExpression(base.expression)) return undefined;
  const mixin = targetOf(base.expression.expression, checker)?.valueDeclaration;
  const [made, result] =
    (mixin && ts.isFunctionDeclaration(mixin) ? mixin.body?.statements : undefined) ?? [];
  if (!made || !result || !ts.isClassDeclaration(made) || !ts.isReturnStatement(result)) return undefined;
  return result.expression && classNamedBy(result.expression, checker) === made ? made : undefined;
}

/** Whether `@borrow()` is written on the class, which does not inherit it. */
export function isMarked(
  node: ClassNode,
  { borrowing }: Settlement,
  { parents, checker }: Analysis,
): boolean {
  const bases = baseOf(node, checker)?.kind === 'unknown' ? [mixedInto(node, checker)] : parents(node);
  const inherits = bases.some((each) => each !== undefined && borrowing.has(each));
  return borrowing.has(node) && !inherits && ts.isClassDeclaration(node);
}

function render(settlement: Settlement, analysis: Analysis): Map<string, string> {
  const edits = new Map<ts.SourceFile, Edit[]>();
  const bridged = new Set<ts.SourceFile>();
  const decorated: (ClassNode | ts.ClassElement)[] = [];
  const add = (node: ts.Node, more: readonly Edit[]): void => {
    if (more.length > 0)
      edits.set(node.getSourceFile(), [...(edits.get(node.getSourceFile()) ?? []), ...more]);
  };
  for (const [node, { members, edits: own }] of settlement.converted) {
    const marks = classDecorators(node, isMarked(node, settlement, analysis), analysis);
    add(node, marks);
    decorated.push(...(marks.length > 0 ? [node] : []), ...members.map(({ member }) => member));
    add(node, [...own, ...members.flatMap((member) => member.edits)]);
    const needsBridge = members.some(({ outcome }) => typeof outcome !== 'string' && outcome.needsBridge);
    if (needsBridge && !settlement.borrowing.has(node)) bridged.add(node.getSourceFile());
  }
  for (const derivation of settlement.derivations) add(derivation.node, derivationEdits(derivation));
  for (const file of edits.keys()) {
    const owners = decorated.filter((each) => each.getSourceFile() === file);
    add(file, typeImportEdits(owners, analysis.workspace));
  }
  return new Map(
    [...edits].map(([file, own]) => [
      file.fileName,
      rewriteFile(file, own, bridged.has(file) ? [BRIDGE] : []),
    ]),
  );
}

/** The converted classes that an error may be put down to: those that it names or is in, or else those nearest to it. */
function suspectsOf(
  { file, within, message }: NewError,
  converted: readonly ClassNode[],
  analysis: Analysis,
): readonly ClassNode[] {
  const words = new Set(message.match(/[\w$]+/g));
  const derived = converted.filter((node) => baseOf(node, analysis.checker)?.kind === 'derived');
  const groups = [
    converted.filter((node) => node === within),
    derived.filter((node) => words.has(nameOf(node))),
    converted.filter((node) => words.has(nameOf(node))),
    converted.filter((node) => node.getSourceFile() === file),
    derived.filter((node) => analysis.order.importsOf(file).includes(node.getSourceFile())),
  ];
  return groups.find(({ length }) => length > 0) ?? converted;
}

/** Makes each property with a new error borrow. Only if none is left to do so, the classes behind the errors stay. */
function exclude(
  errors: readonly NewError[],
  { converted }: Settlement,
  exclusions: Exclusions,
  analysis: Analysis,
): void {
  const native = [...converted.values()]
    .flatMap(({ members }) => members)
    .filter(
      ({ member, outcome }) => typeof outcome !== 'string' && errors.some((each) => each.member === member),
    );
  for (const { member } of native) exclusions.uncompilable.add(member);
  if (native.length > 0) return;
  for (const error of errors)
    for (const node of suspectsOf(error, [...converted.keys()], analysis))
      exclusions.skipped.set(
        node,
        new SkipReason(node, `would not compile when converted: ${error.message}`, 'Convert it by hand.'),
      );
}

/** Decides what becomes of each class, so that the result has no new compiler error. It writes no file. */
export function planMigration(analysis: Analysis): Migration {
  const { workspace, order } = analysis;
  const reach = reachOf(analysis);
  const comparison = new ErrorComparison(workspace);
  const exclusions: Exclusions = { uncompilable: new Set(), skipped: new Map() };
  // Each round rules out at least one more conversion, and with none nothing changes.
  for (;;) {
    const settlement = settleClasses(reach, exclusions, analysis);
    if (settlement.converted.size === 0) return { ...settlement, derivations: [], texts: new Map() };
    const texts = render(settlement, analysis);
    // A mapped type's static type changes a little, which shows where the class is used.
    const retyped = new Set(settlement.derivations.map(({ node }) => node.getSourceFile()));
    const files = workspace.files.filter(
      (file) =>
        texts.has(file.fileName) ||
        (retyped.size > 0 && order.importsOf(file).some((each) => retyped.has(each))),
    );
    const errors = comparison.newErrors(texts, files);
    if (errors.length === 0) return { ...settlement, texts };
    exclude(errors, settlement, exclusions, analysis);
  }
}
