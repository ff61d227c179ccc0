import type { TypeNode } from '../../../core/internal.js';
import type { HttpRequest } from './form-body.js';
import { choicesOf } from './form-keys.js';
import { targetOf } from './url-encoded.js';

// A header, a path and a cookie cannot repeat a key, so OpenAPI spells a list there with commas between its items. A form
// splits all but free text at commas by itself, and these functions see to the rest.

const isFreeText = ({ takesAnyText }: TypeNode): boolean => takesAnyText === true;

/** Whether the text is for a list that a form would take as one item. */
export function isListOfText(value: string, types: readonly TypeNode[]): boolean {
  const choices = types.flatMap(choicesOf);
  const isList = (node: TypeNode): boolean =>
    (node.kind === 'list' || node.kind === 'set') && (node.children?.() ?? []).some(isFreeText);
  // A tuple reads JSON text.
  return choices.some((node) => isList(node) && !(node.builtIn === 'tuple' && value.startsWith('[')));
}

/** The items of a header, by RFC 9110: a comma in quotes is part of its item, and empty items do not count. */
export function headerItems(value: string): string[] {
  const items = value.match(/(?:"(?:[^"\\]|\\.)*"?|[^,"])+/g) ?? [];
  return items.map((item) => item.trim()).filter(Boolean);
}

/** The items of a route parameter. The platform has decoded it, so only the path shows which commas were escaped. */
export function pathItems(value: string, request: HttpRequest): string[] {
  for (const segment of targetOf(request)[0].split('/')) {
    try {
      if (decodeURIComponent(segment) === value) return segment.split(',').map(decodeURIComponent);
    } catch {
      // A segment with a bad escape is not the one that gave this value.
    }
  }
  return value.split(',');
}
