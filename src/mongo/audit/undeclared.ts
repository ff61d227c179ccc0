import {
  getKey,
  getPath,
  isPlainObject,
  type Decoder,
  type Dictionary,
  type Model,
  type TypeNode,
} from '../../core/internal.js';
import { keyedFields } from '../paths/layout.js';
import type { Keys } from './edits.js';
import { restItemOf, visitParts, type Visitor } from './parts.js';

/** The paths in a stored value that reading it as this type passes over. */
export function undeclaredIn(node: TypeNode, stored: unknown, decoder: Decoder): Keys[] {
  const found: Keys[] = [];
  const at: string[] = [];
  const within = (keys: Keys, type: TypeNode, value: unknown): void => {
    at.push(...keys);
    visitParts(type, value, visitor);
    at.length -= keys.length;
  };
  const inTree = (tree: Model['keys'], value: Dictionary, prefix: Keys): void => {
    for (const key of Object.keys(value)) {
      const [use, part] = [tree.get(key), getKey(value, key)];
      if (typeof use === 'object' && isPlainObject(part)) inTree(use, part, [...prefix, key]);
      else if (use !== 'input' && typeof use !== 'object') found.push([...at, ...prefix, key]);
    }
  };
  const visitor: Visitor = {
    decoder,
    part: (key, _, type, value) => {
      within([key], type, value);
    },
    object(model, value) {
      if (!restItemOf(model) && !model.source?.isRead) inTree(model.keys, value, []);
      for (const field of keyedFields(model))
        for (const path of field.paths) within(path, field.node, getPath(value, path));
    },
  };
  visitParts(node, stored, visitor);
  return found;
}
