import { ts } from 'ts-morph';
import { indentOf, startsLine } from '../../edit/placement.js';
import { copy, joined, snippet, type Snippet } from '../../edit/snippet.js';
import type { Entries } from '../../syntax/decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';

/** The options of Swagger's decorators on one property, merged so that the last value for a key holds. */
export interface SwaggerFacts {
  readonly options: Entries;
  /** How the options were laid out: the indent of each, if each had a line. */
  readonly indent: string | undefined;
}

const CARRIED = ['description', 'example', 'deprecated'];
/** The schema now takes these from the type and the rules. */
const DERIVED = ['type', 'isArray', 'items', 'required', 'nullable'];
/** Keywords that only describe, with the old rules that say the same and live on in the schema. */
const IMPLIED_BY = new Map([
  ['enum', /^Is(?:Enum|In)$/],
  ['enumName', /^Is(?:Enum|In)$/],
  ['minimum', /^Min$/],
  ['maximum', /^Max$/],
  ['minLength', /^(?:Min)?Length$/],
  ['maxLength', /^(?:Max)?Length$/],
  ['minItems', /^ArrayMinSize$/],
  ['maxItems', /^ArrayMaxSize$/],
  ['pattern', /^Matches$/],
  ['format', /^Is(?:Email|Date)$/],
]);

/** Reads Swagger's property decorators, and notes each option that the new schema will lack. */
export function readSwagger(draft: FieldDraft): SwaggerFacts {
  const options = new Map<string, ts.Expression>();
  let indent: string | undefined;
  for (const old of draft.all('ApiProperty', 'ApiPropertyOptional', 'ApiResponseProperty')) {
    const entries = draft.optionsOf(old, old.args[0]);
    for (const [key, value] of entries) options.set(key, value);
    const isCovered = (key: string): boolean =>
      draft.legacy.decorators.some(({ name }) => IMPLIED_BY.get(key)?.test(name)) ||
      (key.startsWith('enum') && !draft.traits.isInput && draft.declared.kind === 'values');
    const lost = [...entries.keys()].filter(
      (key) => !CARRIED.includes(key) && !DERIVED.includes(key) && !isCovered(key),
    );
    if (lost.length > 0)
      draft.note(
        old,
        `OpenAPI no longer shows ${lost.map((key) => `"${key}"`).join(', ')} from @${old.label}.`,
      );
    const [object] = old.args;
    const first =
      object && ts.isObjectLiteralExpression(object) && old.node.parent === draft.member
        ? object.properties[0]
        : undefined;
    indent = first && startsLine(first) ? indentOf(first) : undefined;
  }
  return { options, indent };
}

/** The options of `@Field`. */
export function fieldOptions(
  { options, indent }: SwaggerFacts,
  message: ts.Expression | undefined,
  draft: FieldDraft,
): Snippet | undefined {
  const entries = [
    ...[...options].filter(([key]) => CARRIED.includes(key)),
    ...(message ? [['message', message] as const] : []),
  ];
  const items = entries.map(([key, value]) =>
    ts.isShorthandPropertyAssignment(value.parent) ? copy(value) : [`${key}: `, ...copy(value)],
  );
  if (items.length === 0) return undefined;
  if (indent === undefined) return snippet`{ ${joined(items)} }`;
  return [`{\n${indent}`, ...joined(items, `,\n${indent}`), `,\n${indentOf(draft.member)}}`];
}
