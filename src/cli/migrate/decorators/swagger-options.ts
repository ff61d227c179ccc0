import { ts } from 'ts-morph';
import type { Dictionary } from '../../../core/internal.js';
import { indentOf, startsLine } from '../../edit/placement.js';
import { copy, joined, literal, optionsOf, snippet, type Snippet } from '../../edit/snippet.js';
import { pluginOptionsFor } from '../../project/swagger-plugin.js';
import type { Entries } from '../../syntax/decorators.js';
import type { OldDecorator } from '../analysis/old-decorators.js';
import type { FieldDraft } from '../draft/field-draft.js';
import { readsOtherClass, swaggerTypeKeywords, type Keywords } from './swagger-types.js';

/** The options of Swagger's decorators on one property, merged so that the last value for a key holds. */
export interface SwaggerFacts {
  readonly options: Entries;
  /** What they say of `required`, if they do. */
  readonly isRequired: boolean | undefined;
  /** How the options were laid out: the indent of each, if each had a line. */
  readonly indent: string | undefined;
}

const DECORATORS = ['ApiProperty', 'ApiPropertyOptional', 'ApiResponseProperty'];
/** `@Field` has these options too. */
const CARRIED = ['description', 'example', 'deprecated'];
/** These are weighed against what the field says anyway. */
const WEIGHED = ['type', 'isArray', 'items', 'enum', 'enumName', 'required', 'nullable', 'name'];
/** Keywords that mean the same in the option `schema`. */
const KEYWORDS =
  /^(?:default|title|readOnly|writeOnly|uniqueItems|multipleOf|externalDocs|(?:min|max)(?:Items|Properties)|x-(?!enumNames).*)$/;
/** So do these, but on a list Swagger may move them to the items. */
const OF_ONE_VALUE = /^(?:format|pattern|minimum|maximum|(?:min|max)Length)$/;
/** The old rules whose first argument lives on in the schema as this keyword. */
const IMPLIED_BY = new Map([
  ['minimum', 'Min'],
  ['maximum', 'Max'],
  ['minLength', 'MinLength'],
  ['maxLength', 'MaxLength'],
  ['minItems', 'ArrayMinSize'],
  ['maxItems', 'ArrayMaxSize'],
]);

/** The formats that the plugin gives these rules. It cannot see one inside `@validatedBy`. */
const FORMATS = new Map([
  ['IsBase64', 'base64'],
  ['IsCreditCard', 'credit-card'],
  ['IsCurrency', 'currency'],
  ['IsEmail', 'email'],
  ['IsJSON', 'json'],
  ['IsMobilePhone', 'mobile-phone'],
  ['IsUrl', 'uri'],
  ['IsUUID', 'uuid'],
]);

/** Reads Swagger's property decorators. */
export function readSwagger(draft: FieldDraft): SwaggerFacts {
  const options = new Map<string, ts.Expression>();
  let indent: string | undefined;
  let isRequired: boolean | undefined;
  for (const old of draft.all(...DECORATORS)) {
    const entries = draft.optionsOf(old, old.args[0]);
    const isOwn = old.node.parent === draft.member;
    for (const [key, value] of entries) options.set(key, value);
    if (old.name === 'ApiPropertyOptional') isRequired = false;
    else if (entries.has('required') && (isOwn || !draft.legacy.partial))
      isRequired = draft.flag(entries, 'required');
    const [object] = old.args;
    const first = object && ts.isObjectLiteralExpression(object) && isOwn ? object.properties[0] : undefined;
    indent = first && startsLine(first) ? indentOf(first) : undefined;
  }
  return { options, isRequired: isRequired ?? (draft.legacy.partial && false), indent };
}

const isCallOf = (code: Snippet, name: string): boolean =>
  code.some((part) => typeof part !== 'string' && part.is === 'import' && part.name === name);

/** Whether the property has been given this decorator of ours. */
const gains = ({ added }: FieldDraft, name: string): boolean =>
  added.some(({ code }) => isCallOf(code, name));

function inferredFormat({ added, declared }: FieldDraft, plugin: Dictionary | undefined): Keywords {
  if (!plugin || plugin.classValidatorShim === false || declared.kind === 'list') return {};
  const kept = added.filter(({ code }) => isCallOf(code, 'validatedBy'));
  const format = kept.map(({ origin }) => FORMATS.get(origin?.name ?? '')).find(Boolean);
  return format === undefined ? {} : { format: literal(format) };
}

/** Whether the document left the property out on purpose. A class with nothing documented gains its properties. */
function wasLeftOut(draft: FieldDraft, plugin: Dictionary | undefined): boolean {
  const { member, analysis } = draft;
  if (draft.last(...DECORATORS)) return false;
  if (draft.last('ApiHideProperty')) return true;
  if (plugin) return plugin.classTransformerShim === 'exclusive' && !draft.last('Expose');
  const documents = ({ name }: OldDecorator): boolean => DECORATORS.includes(name);
  return member.parent.members.some((each) => analysis.decorators.on(each).some(documents));
}

/** `required` and `nullable`, where the document would otherwise come to say something else. */
function flagsOf(
  { options, isRequired }: SwaggerFacts,
  draft: FieldDraft,
  plugin: Dictionary | undefined,
): Keywords {
  const { member, declared } = draft;
  if (!draft.last(...DECORATORS)) return {};
  // The plugin still reads the declaration, and what it says comes before what the field checks.
  const required = plugin
    ? member.questionToken === undefined
    : !gains(draft, 'Optional') && !gains(draft, 'RequiredIf');
  const nullable = plugin ? declared.takesNull === true : gains(draft, 'Nullable');
  const wasRequired = isRequired ?? (plugin ? required : true);
  const wasNullable = options.has('nullable')
    ? draft.flag(options, 'nullable')
    : plugin !== undefined && nullable;
  return {
    ...(wasRequired !== required && { required: literal(wasRequired) }),
    ...(wasNullable !== nullable && { nullable: literal(wasNullable) }),
  };
}

/** The options that are keywords of a schema. Throws `Unsure` for one that has no equal. */
function keywordsOf(options: Entries, draft: FieldDraft): Keywords {
  const keywords: Keywords = draft.last('ApiResponseProperty') ? { readOnly: literal(true) } : {};
  for (const [key, value] of options) {
    if (CARRIED.includes(key) || WEIGHED.includes(key)) continue;
    const isOfOne = OF_ONE_VALUE.test(key) && draft.declared.kind !== 'list';
    const isOpenness = key === 'additionalProperties' && /^(?:true|false)$/.test(value.getText());
    if (!isOfOne && !isOpenness && !KEYWORDS.test(key)) throw draft.unsure('docs');
    const rule = draft.last(IMPLIED_BY.get(key) ?? '?');
    const isUnseen = draft.added.some(({ origin, code }) => origin === rule && isCallOf(code, 'validatedBy'));
    if (rule?.args[0]?.getText() === value.getText() && !isUnseen) continue;
    keywords[key.startsWith('x-') ? `'${key}'` : key] = copy(value);
  }
  return keywords;
}

/** Swagger's `name` is the field's key anyway if it is the property's own, or the one that `@Expose` gives. */
function requireOwnName(options: Entries, draft: FieldDraft): void {
  const textOf = (node: ts.Node | undefined): string | undefined =>
    node && ts.isStringLiteralLike(node) ? node.text : undefined;
  const exposure = draft.last('Expose');
  const key = textOf(exposure && draft.optionsOf(exposure, exposure.args[0]).get('name')) ?? draft.name;
  if (options.has('name') && textOf(options.get('name')) !== key) throw draft.unsure('docs');
}

/** What the option `schema` must say so that the document stays as it was. */
function schemaOf(swagger: SwaggerFacts, draft: FieldDraft): Keywords {
  const { options } = swagger;
  const plugin = pluginOptionsFor(draft.member, draft.analysis.workspace);
  if (wasLeftOut(draft, plugin)) return { hidden: literal(true) };
  if (plugin ?? draft.last(...DECORATORS)) draft.differs('openApi');
  requireOwnName(options, draft);
  if ((plugin ?? draft.last(...DECORATORS)) && readsOtherClass(draft)) throw draft.unsure('docs');
  return {
    ...inferredFormat(draft, plugin),
    ...swaggerTypeKeywords(options, draft),
    ...keywordsOf(options, draft),
    ...flagsOf(swagger, draft, plugin),
  };
}

/**
 * The options of `@Field`. Call it once the field's presence and rules are settled. Throws `Unsure` where only
 * Swagger's own decorator can say what it said.
 */
export function fieldOptions(
  swagger: SwaggerFacts,
  message: ts.Expression | undefined,
  draft: FieldDraft,
): Snippet | undefined {
  const { options, indent } = swagger;
  const entries = [
    ...[...options].filter(([key]) => CARRIED.includes(key)),
    ...(message ? [['message', message] as const] : []),
  ];
  const items = entries.map(([key, value]) =>
    ts.isShorthandPropertyAssignment(value.parent) ? copy(value) : [`${key}: `, ...copy(value)],
  );
  const schema = optionsOf(schemaOf(swagger, draft));
  if (schema) items.push(['schema: ', ...schema]);
  if (items.length === 0) return undefined;
  if (indent === undefined) return snippet`{ ${joined(items)} }`;
  return [`{\n${indent}`, ...joined(items, `,\n${indent}`), `,\n${indentOf(draft.member)}}`];
}
