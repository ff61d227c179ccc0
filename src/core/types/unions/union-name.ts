import type { TypeNode } from '../node.js';

/** How messages name a choice of types, as in `(String or Int)`. */
export function unionName(branches: readonly TypeNode[]): string {
  return `(${branches.map(({ name }) => name).join(' or ')})`;
}

/** A type's name as a part of a schema's name, where `(String or Int)` is `StringOrInt`. */
export function asOneWord(name: string): string {
  return name.replaceAll(' or ', 'Or').replace(/[()]/g, '');
}
