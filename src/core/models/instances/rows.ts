import { parseDate } from '../../formats/date-time.js';
import type { TypeNode } from '../../types/node.js';

// A row stands for a model without being an instance of one: a driver's result, or an ORM's entity.

/** SQL drivers give some columns in another form than an instance holds them. */
export function asProperty({ kind, builtIn }: TypeNode, value: unknown): unknown {
  if (typeof value === 'string' && kind === 'bigint')
    return /^-?\d{1,20}$/.test(value) ? BigInt(value) : value;
  const day = typeof value === 'string' && builtIn === 'dateOnly' ? parseDate(value) : NaN;
  if (!Number.isNaN(day)) return new Date(day);
  if (kind === 'decimal' && typeof value === 'object' && value && 'toFixed' in value)
    return (value as { toFixed(): unknown }).toFixed();
  return kind === 'decimal' && typeof value === 'number' ? String(value) : value;
}
