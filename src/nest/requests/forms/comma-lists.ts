import { orUndefined, type TypeNode } from '../../../core/internal.js';
import type { HttpRequest } from './form-body.js';
import { choicesOf } from './form-keys.js';

// A header, a path and a cookie cannot repeat a key, so OpenAPI spells a list there with commas between its items. A form
// splits most lists at commas by itself. These functions see to free text, and to numbers, whose comma a form doubts.

const isFreeText = ({ takesAnyText }: TypeNode): boolean => takesAnyText === true;

/** Whether the text is for a list that a form would take as one item. */
export function isListOfText(value: string, types: readonly TypeNode[]): boolean {
  const choices = types.flatMap(choicesOf);
  const isList = (node: TypeNode): boolean =>
    (node.kind === 'list' || node.kind === 'set') && (node.children?.() ?? []).some(isFreeText);
  // A tuple reads JSON text.
  return choices.some((node) => isList(node) && !(node.builtIn === 'tuple' && value.startsWith('[')));
}

/** Whether the text is for a list of numbers. No client pads an item with zeros, so `1,000` is left for a form to refuse. */
export function isListOfNumbers(value: string, types: readonly TypeNode[]): boolean {
  const isNumber = ({ kind }: TypeNode): boolean => kind === 'number' || kind === 'decimal';
  const isList = (node: TypeNode): boolean =>
    (node.kind === 'list' || node.kind === 'set') &&
    (node.children?.() ?? []).flatMap(choicesOf).some(isNumber);
  return (
    types.length > 0 &&
    types.flatMap(choicesOf).every(isList) &&
    /^[\d\s,.+e-]+$/i.test(value) &&
    !/,0\d/.test(value)
  );
}

/** The items of a header, by RFC 9110: a comma in quotes is part of its item, and empty items do not count. */
export function headerItems(value: string): string[] {
  const items = value.match(/(?:"(?:[^"\\]|\\.)*"?|[^,"])+/g) ?? [];
  return items.map((item) => item.trim()).filter(Boolean);
}

/** The segment of the path that holds a parameter, or all of the path if the route's pattern does not fix its place. */
function textAround(name: string, path: string, { route, routeOptions }: HttpRequest): string {
  const pattern = routeOptions?.url ?? route?.path;
  const segments = typeof pattern === 'string' ? pattern.split('/') : [];
  const index = segments.findIndex((each) =>
    each
      .split(/:"?/)
      .slice(1)
      .some((rest) => /^[\p{ID_Continue}$]*/u.exec(rest)?.[0] === name),
  );
  const isFixed =
    index >= 0 && !path.includes('//') && !segments.slice(0, index + 1).some((each) => /[*{(]/.test(each));
  return (isFixed ? path.split('/')[index] : undefined) ?? path;
}

/**
 * The items of a route parameter. The platform has decoded it, so only the path shows which commas were escaped. Undefined
 * unless all places that it may have come from agree on that.
 */
export function pathItems(value: string, name: string, request: HttpRequest): string[] | undefined {
  const [path = ''] = (request.url ?? '').split('?', 1);
  const sent = textAround(name, path, request);
  if (!/%2c/i.test(sent)) return value.split(',');
  const pieces = orUndefined(() => sent.split(',').map(decodeURIComponent)) ?? [];
  const decoded = pieces.join(',');
  // The same text, in which only the commas that separate are left.
  const marked = pieces.map((piece) => '_'.repeat(piece.length)).join(',');
  let found: string | undefined;
  for (let at = decoded.indexOf(value); at >= 0; at = decoded.indexOf(value, at + 1)) {
    const marks = marked.slice(at, at + value.length);
    if (marks !== (found ??= marks)) return undefined;
  }
  let end = -1;
  return found?.split(',').map(({ length }) => value.slice(end + 1, (end += length + 1)));
}
