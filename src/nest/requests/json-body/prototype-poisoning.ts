import {
  isContainer,
  isList,
  isPlainObject,
  type Finding,
  type Path,
  type Source,
} from '../../../core/internal.js';

type Action = 'error' | 'remove' | 'ignore' | undefined;

/** Fastify's options for the keys by which a careless merge of a body would change a prototype. */
export interface PoisoningOptions {
  readonly onProtoPoisoning?: Action;
  readonly onConstructorPoisoning?: Action;
}

const NAMES = ['__proto__', 'constructor'].map((name) => Buffer.from(name));
/** A key can also be spelt with escapes, and those of letters and the underscore start alike. */
const ESCAPES = ['\\u005', '\\u006', '\\u007'].map((start) => Buffer.from(start));
const BACKSLASH = 0x5c;

/** A cheap look at the text, so that most bodies need not be built. */
export function mayPoison({ content }: Source): boolean {
  const bytes =
    typeof content === 'string'
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length);
  const holds = (sign: Buffer): boolean => bytes.includes(sign);
  return NAMES.some(holds) || (bytes.includes(BACKSLASH) && ESCAPES.some(holds));
}

/** Removes the keys that the options say to remove, and gives a finding for each that they refuse, up to `most`. */
export function checkPoisoning(body: unknown, poisoning: PoisoningOptions, most: number): Finding[] {
  const { onProtoPoisoning = 'error', onConstructorPoisoning = 'error' } = poisoning;
  const findings: Finding[] = [];
  const path: Path[number][] = [];
  const visit = (value: unknown): void => {
    if (!isContainer(value)) return;
    for (const [key, each] of isList(value) ? value.entries() : Object.entries(value)) {
      const isConstructor = key === 'constructor' && isPlainObject(each) && Object.hasOwn(each, 'prototype');
      // Only an object or null can become a prototype.
      const isProto = key === '__proto__' && typeof each === 'object';
      const action = isProto ? onProtoPoisoning : isConstructor ? onConstructorPoisoning : 'ignore';
      path.push(key);
      if (action === 'ignore') visit(each);
      else if (action === 'remove') Reflect.deleteProperty(value, key);
      else if (findings.length < most)
        findings.push({
          code: 'unknown_key',
          path: [...path],
          params: { allowed: [] },
          message: 'could change a prototype, and is not allowed',
        });
      path.pop();
    }
  };
  visit(body);
  return findings;
}
