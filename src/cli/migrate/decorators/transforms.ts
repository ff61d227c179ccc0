import { decorator, type Snippet } from '../../edit/snippet.js';
import { isFunctionNode } from '../../syntax/nodes.js';
import { definitionOf } from '../../syntax/origins.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import type { Conversion } from '../types/item-type.js';
import { directionsOf } from './exposure.js';
import { convertOutput } from './output-transform.js';
import type { SwaggerFacts } from './swagger-options.js';
import { idiomOf, type Idiom } from './transform-idioms.js';

const NORMALISERS: Readonly<Record<string, Snippet>> = {
  trim: decorator('Trim'),
  toLowerCase: decorator('Lowercase'),
  toUpperCase: decorator('Normalize', ['(text: string) => text.toUpperCase()']),
};

const ADVICE =
  'Write @Normalize(fn) to change a value of the right type, t.codec(wire, { decode, encode }) for another type, or @Output(fn) for output alone.';

function conversionOf(old: OldDecorator, idiom: Idiom, draft: FieldDraft): Conversion | undefined {
  const { isQuery } = draft.traits;
  switch (idiom.kind) {
    case 'text':
      for (const method of idiom.methods) draft.add(old, NORMALISERS[method] ?? []);
      draft.differs('normalisers');
      return { changesText: true };
    case 'number':
      // In JSON, the fallback would also replace a zero.
      if (idiom.fallback !== undefined && !isQuery) return undefined;
      return {
        origin: old,
        into: idiom.isWhole ? 'int' : 'number',
        fallback: idiom.fallback === undefined ? undefined : [idiom.fallback],
      };
    case 'split':
      return { origin: old, splits: true };
    case 'json':
      draft.differs('jsonText');
      return isQuery && draft.last('Type')?.args[0]?.getText().endsWith(` ${idiom.className}`)
        ? {}
        : undefined;
    default:
      return { origin: old, into: idiom.kind };
  }
}

/**
 * Adds the decorators that stand for each `@Transform`, and gives what is left for the field's type to do.
 * Throws a `SkipReason` where a transform's meaning is not certain, or depends on its order.
 */
export function convertTransforms(draft: FieldDraft, swagger: SwaggerFacts): Conversion {
  let conversion: Conversion = {};
  let outputs = 0;
  for (const old of draft.all('Transform')) {
    const { isRead } = directionsOf(old, old.args[1], draft);
    const transform = old.args[0] && definitionOf(old.args[0], draft.checker);
    const unsupported = draft.skipReason(old, 'and what its function does is not certain', ADVICE);
    if (!transform || !isFunctionNode(transform) || (!isRead && outputs++ > 0)) throw unsupported;
    if (!isRead) {
      convertOutput(old, transform, draft, swagger);
      continue;
    }
    const idiom = idiomOf(transform, draft.checker);
    const next = idiom && conversionOf(old, idiom, draft);
    // Two that change the type, or one beside a change of text, depend on their order.
    if (!next || conversion.origin || (next.origin && conversion.changesText)) throw unsupported;
    conversion = { ...conversion, ...next };
  }
  return conversion;
}
