import { inspect } from 'node:util';
import { redact, sealedCall } from '../../core/internal.js';
import type { Doc } from '../internals/documents.js';
import { override } from '../internals/overrides.js';

/** While models are sealed, has `console.log` and `String` show documents without their hidden values. */
export function maskInspection(prototype: object): void {
  override<Doc>(prototype, {
    inspect(displaced, ...args) {
      return sealedCall() ? redact(this) : displaced(...args);
    },
  });
  const value: unknown = Reflect.get(prototype, 'inspect');
  Object.defineProperty(prototype, inspect.custom, { value, writable: true, configurable: true });
}
