import type { ts } from 'ts-morph';
import { inPlaceOf } from '../edit/placement.js';
import { rewriteFile } from '../edit/rewrite-file.js';
import { ours, replacing, type Edit } from '../edit/snippet.js';
import { parentsOf, partsOf, type ClassNode, type Derivation } from '../syntax/heritage.js';
import { BRIDGE } from '../syntax/origins.js';
import type { Analysis } from './analysis/analyze-project.js';
import { directUses, type DirectUses } from './analysis/direct-uses.js';
import { SkipReason } from './analysis/skip-reason.js';
import { convertClass, type Converted } from './convert/convert-class.js';
import { ErrorComparison, type NewError } from './new-errors.js';
import { serializations, type Serialization } from './serialize-options.js';
import { skipDependents } from './skip-dependents.js';

/** The project as it would be with one set of classes converted. */
export interface Rendering {
  /** The new text of each file that changes. */
  readonly texts: ReadonlyMap<string, string>;
  readonly converted: ReadonlyMap<ClassNode, Converted>;
  readonly derivations: readonly Derivation[];
  readonly serializations: readonly Serialization[];
}

/** The final plan, with why each remaining class is left, and the calls of the old packages that were not traced. */
export interface Migration extends Rendering {
  readonly skipped: ReadonlyMap<ClassNode, SkipReason>;
  readonly untraced: DirectUses['untraced'];
}

/** Turns a call of one of Nest's mapped types into ours, dropping the options that `partialOf` does not take. */
function derivationEdits({ how, node }: Derivation): Edit[] {
  const [source, options] = node.arguments;
  const renamed = replacing(node.expression, ours(how));
  if (how !== 'partialOf' || !source || !options) return [renamed];
  return [renamed, { ...inPlaceOf(options, []), start: source.end, end: options.end }];
}

function render(converted: ReadonlyMap<ClassNode, Converted>, analysis: Analysis): Rendering {
  const edits = new Map<ts.SourceFile, Edit[]>();
  const add = (node: ts.Node, more: readonly Edit[]): void => {
    if (more.length > 0)
      edits.set(node.getSourceFile(), [...(edits.get(node.getSourceFile()) ?? []), ...more]);
  };
  const derivations = analysis.derivations.filter((each) =>
    parentsOf(each).some((node) => converted.has(node)),
  );
  const routes = serializations(analysis, new Set(converted.keys()));
  for (const [node, conversion] of converted) add(node, conversion.edits);
  for (const derivation of derivations) add(derivation.node, derivationEdits(derivation));
  for (const { node, edit } of routes) add(node, edit ? [edit] : []);
  const bridged = new Set(
    [...converted].filter(([, { needsBridge }]) => needsBridge).map(([node]) => node.getSourceFile()),
  );
  const texts = new Map(
    [...edits].map(([file, own]) => [
      file.fileName,
      rewriteFile(file, own, bridged.has(file) ? [BRIDGE] : []),
    ]),
  );
  return { texts, converted, derivations, serializations: routes };
}

/** The classes whose mapped types cannot be converted, and which would lose their fields in them. */
function blockedByMappedTypes(analysis: Analysis): (readonly [ClassNode, SkipReason])[] {
  const { derivations, workspace, isModel, isSelected } = analysis;
  return derivations.flatMap((derivation) => {
    const { node, from } = derivation;
    const isKnown = partsOf(derivation).every(
      (part) => part.kind === 'derived' || (part.kind === 'class' && isModel(part.node)),
    );
    if (isKnown && isSelected(node) && from !== '@nestjs/graphql') return [];
    const why = `is given to the ${node.expression.getText()} of ${from} at ${workspace.placeOf(node)}, which would drop its fields`;
    const advice = isSelected(node) ? 'Convert both by hand.' : 'Add that file to the paths.';
    return parentsOf(derivation).map((parent) => [parent, new SkipReason(parent, why, advice)] as const);
  });
}

/** The converted classes that an error may be put down to: the one it is in, or else those nearest to it. */
function suspectsOf(
  { file, within }: NewError,
  converted: readonly ClassNode[],
  { order }: Analysis,
): readonly ClassNode[] {
  const groups = [
    converted.filter((node) => node === within),
    converted.filter((node) => node.getSourceFile() === file),
    converted.filter((node) => order.importsOf(file).includes(node.getSourceFile())),
  ];
  return groups.find(({ length }) => length > 0) ?? converted;
}

/**
 * Decides which classes to convert, and writes no file. A class that may cause a new compiler error is left,
 * with those that depend on it, until the result has none.
 */
export function planMigration(analysis: Analysis): Migration {
  const { workspace, candidates, order, isSelected } = analysis;
  const { blocked, untraced } = directUses(workspace);
  const skipped = new Map(
    [...blockedByMappedTypes(analysis), ...blocked].filter(([node]) => candidates.has(node)),
  );
  const conversions = new Map<ClassNode, Converted>();
  for (const [index, node] of [...candidates].entries()) {
    workspace.progress('Converting classes', index, candidates.size);
    const outcome = isSelected(node)
      ? convertClass(node, analysis)
      : new SkipReason(node, 'is outside the paths', 'Add its file to them.');
    if (outcome instanceof SkipReason) skipped.set(node, outcome);
    else conversions.set(node, outcome);
  }

  const comparison = new ErrorComparison(workspace);
  // Each round leaves at least one more class, and with none converted nothing changes.
  for (;;) {
    skipDependents(skipped, conversions, analysis);
    const rendering = render(new Map([...conversions].filter(([node]) => !skipped.has(node))), analysis);
    // A mapped type's static type changes a little, which shows where the class is used.
    const retyped = new Set(rendering.derivations.map(({ node }) => node.getSourceFile()));
    const files = workspace.files.filter(
      (file) =>
        rendering.texts.has(file.fileName) ||
        (retyped.size > 0 && order.importsOf(file).some((each) => retyped.has(each))),
    );
    const errors = comparison.newErrors(rendering.texts, files);
    if (errors.length === 0) return { ...rendering, skipped, untraced };
    const advice = 'Make its declared types agree with its rules and conditions, or convert it by hand.';
    for (const error of errors)
      for (const node of suspectsOf(error, [...rendering.converted.keys()], analysis))
        if (!skipped.has(node))
          skipped.set(
            node,
            new SkipReason(node, `would not compile when converted: ${error.message}`, advice),
          );
  }
}
