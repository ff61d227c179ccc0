import { ts } from 'ts-morph';
import { copy, literal, optionsOf, snippet, type Snippet } from '../../edit/snippet.js';
import { entriesOf, isTrue, type Entries } from '../../syntax/decorators.js';
import { isFunctionNode, resultOf } from '../../syntax/nodes.js';
import { builtInName, classNamedBy, originOf, targetOf } from '../../syntax/origins.js';
import { alternativesOf, type Shape } from '../../syntax/type-shape.js';
import type { FieldDraft } from '../draft/field-draft.js';

/** Keywords for the option `schema`. */
export type Keywords = Record<string, Snippet>;

/** For each way to name a built-in type: its name in a schema, and the declared types whose schema has that anyway. */
const BUILT_INS = new Map<string, readonly [type: string, declared: readonly Shape['kind'][]]>([
  ['string', ['string', ['string', 'date']]],
  ['number', ['number', ['number']]],
  ['integer', ['integer', []]],
  ['boolean', ['boolean', ['boolean']]],
  ['date', ['string', ['date']]],
  ['object', ['object', ['object', 'record', 'map']]],
]);

/** The built-in type that a string, a keyword or a global names. A class of the project's is none, whatever its name. */
function nameIn(node: ts.Node, { checker }: FieldDraft): string {
  if (ts.isStringLiteralLike(node)) return node.text.toLowerCase();
  const name = ts.isIdentifier(node) ? builtInName(targetOf(node, checker)) : ts.tokenToString(node.kind);
  return name?.toLowerCase() ?? '';
}

/** The class in `{ $ref: getSchemaPath(Class) }`, or the type in `{ type }`. */
function itemNamedBy(items: ts.Expression, { checker }: FieldDraft): ts.Expression | undefined {
  const entries = entriesOf(items, checker);
  const path = entries?.get('$ref');
  if (entries?.size !== 1) return undefined;
  if (path === undefined) return entries.get('type');
  const isPath = ts.isCallExpression(path) && originOf(path.expression, checker)?.name === 'getSchemaPath';
  return isPath ? path.arguments[0] : undefined;
}

/** What the options say of a single value's type, and whether they make a list of it. */
function statedType(
  options: Entries,
  draft: FieldDraft,
): { one: ts.Expression | undefined; isList: boolean } {
  const given = options.get('type');
  const type = given && isFunctionNode(given) ? resultOf(given) : given;
  const items = options.get('items');
  const item = items && itemNamedBy(items, draft);
  if (given && !type) throw draft.unsure('docs');
  if (items && !item) throw draft.unsure('docs');
  if (item) return { one: item, isList: true };
  if (type && ts.isArrayLiteralExpression(type)) return { one: type.elements[0], isList: true };
  if (type && nameIn(type, draft) === 'array') return { one: undefined, isList: true };
  return { one: type, isList: draft.flag(options, 'isArray') };
}

/** The values of an enum, a constant object or a list, if its type shows them. */
export function valuesOf(node: ts.Expression, checker: ts.TypeChecker): unknown[] | undefined {
  const type = checker.getTypeAtLocation(node);
  const item = checker.isArrayLikeType(type) ? type.getNumberIndexType() : undefined;
  const members = ts.isArrayLiteralExpression(node)
    ? node.elements.map((each) => checker.getTypeAtLocation(each))
    : item
      ? alternativesOf(item)
      : type.getProperties().map((each) => checker.getTypeOfSymbol(each));
  const values = members.map((each) =>
    each.isStringLiteral() || each.isNumberLiteral() ? each.value : undefined,
  );
  return values.length > 0 && !values.includes(undefined) ? values : undefined;
}

function enumKeywords(given: ts.Expression, options: Entries, shape: Shape, draft: FieldDraft): Keywords {
  const { checker } = draft;
  const values = valuesOf(given, checker);
  const isSame = (others: readonly unknown[] | undefined): boolean =>
    values !== undefined && others?.length === values.length && others.every((each) => values.includes(each));
  // The schema lists the values of the rule that became the type. Any other runs in `@validatedBy`, unseen.
  const rules = draft.all('IsEnum', 'IsIn');
  const [checked] = rules.find((rule) => rule === draft.typeRule)?.args ?? [];
  const isShown = checked
    ? checked.getText() === given.getText() || isSame(valuesOf(checked, checker))
    : rules.length === 0 && shape.kind === 'values' && isSame(shape.values);
  if (isShown) return {};
  if (options.has('enumName') || shape.kind !== 'string') throw draft.unsure('docs');
  if (checker.isArrayLikeType(checker.getTypeAtLocation(given))) return { enum: copy(given) };
  if (!values?.every((value) => typeof value === 'string')) throw draft.unsure('docs');
  return { enum: snippet`Object.values(${copy(given)})` };
}

function typeKeywords(one: ts.Expression, shape: Shape, draft: FieldDraft): Keywords {
  const name = nameIn(one, draft);
  const [type, implied] = BUILT_INS.get(name) ?? [];
  if (shape.kind === 'class' && classNamedBy(one, draft.checker) === shape.node) return {};
  const kind = shape.kind === 'values' ? typeof shape.values[0] : shape.kind;
  if (implied?.some((each) => each === kind)) return {};
  if (type === undefined || !['string', 'number', 'boolean', 'any', 'object', 'record'].includes(shape.kind))
    throw draft.unsure('docs');
  return { type: literal(type), ...(name === 'date' && { format: literal('date-time') }) };
}

/** The whole of the type that Swagger showed, by its options or else by the compiler's metadata. */
function untypedKeywords(options: Entries, draft: FieldDraft): Keywords {
  const given = options.get('type') ?? draft.member.type;
  if (!given || ['enum', 'enumName', 'items', 'isArray'].some((key) => options.has(key)))
    throw draft.unsure('disagrees');
  const name = nameIn(given, draft);
  // Swagger takes a list with no stated items for one of strings.
  if (ts.isIdentifier(given) && name === 'array')
    return { type: literal('array'), items: snippet`{ type: ${literal('string')} }` };
  if (!/^(?:string|number|boolean)$/.test(name)) throw draft.unsure('disagrees');
  return { type: literal(name) };
}

/**
 * The keywords that a field needs so that its schema has the type that Swagger's options gave it. Most often the
 * declared type says the same. Throws `Unsure` where only Swagger's decorator can say it.
 */
export function swaggerTypeKeywords(options: Entries, draft: FieldDraft): Keywords {
  if (draft.isUntyped) return untypedKeywords(options, draft);
  const { declared } = draft;
  const { one, isList } = statedType(options, draft);
  const values = options.get('enum');
  if (options.has('enumName') && !values) throw draft.unsure('docs');
  if (!one && !values && !isList) return {};
  // Swagger's plugin, or the compiler's metadata, makes a list of an enum.
  const isListed = declared.kind === 'list';
  if (isList !== isListed && (one ?? isTrue(options.get('isArray')))) throw draft.unsure('docs');
  const shape = declared.kind === 'list' ? declared.item : declared;
  const keywords = values
    ? enumKeywords(values, options, shape, draft)
    : one
      ? typeKeywords(one, shape, draft)
      : {};
  if (!isListed || Object.keys(keywords).length === 0) return keywords;
  const type = values && { type: literal('string') };
  return { items: optionsOf({ ...type, ...keywords }) ?? [] };
}

/** Whether `@Type` names another class than the declared one. The field would have the first, and the document had the second. */
export function readsOtherClass(draft: FieldDraft): boolean {
  const { declared, checker } = draft;
  const shape = declared.kind === 'list' ? declared.item : declared;
  const [thunk] = draft.last('Type')?.args ?? [];
  const named = thunk && isFunctionNode(thunk) ? resultOf(thunk) : undefined;
  return shape.kind === 'class' && named !== undefined && classNamedBy(named, checker) !== shape.node;
}
