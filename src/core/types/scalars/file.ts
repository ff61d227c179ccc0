import { optionFaults, type OptionTests } from '../../options/option-faults.js';
import { isFile, isList, tagOf } from '../../values/shapes.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { defineType, type Type } from '../type.js';

/** Options of `t.file`. */
export interface FileOptions {
  /** The largest size. */
  readonly maxBytes?: number;
  /** The media types that the client may declare, such as `'application/pdf'` or `'image/*'`. */
  readonly types?: readonly string[];
}

const FILE_OPTIONS: OptionTests = {
  maxBytes: ['a whole number above zero', (value) => Number.isSafeInteger(value) && Number(value) > 0],
  types: [
    "a list of media types, such as ['image/*', 'application/pdf']",
    (value) =>
      isList(value) &&
      value.length > 0 &&
      value.every((each) => /^[\w.+-]+\/(?:[\w.+-]+|\*)$/.test(String(each))),
  ],
};

/** The type of an upload. */
export interface FileNode extends TypeNode {
  readonly maxBytes: number;
  /** The size of the largest file that it takes under this media type. Nothing more need be kept of one. */
  room(type: string): number;
}

/** Whether this very node is an upload's. */
export function isFileNode(node: TypeNode): node is FileNode {
  return 'room' in node;
}

/** Makes `t.file`. */
export function file(options: FileOptions = {}): Type<File> {
  return defineType((scope) => {
    const faults = optionFaults('t.file', options, FILE_OPTIONS);
    if (faults.length > 0) return faults.map((fault) => scope.fault(fault))[0] as TypeNode;
    const { maxBytes = Infinity } = options;
    const types = options.types?.map((each) => each.toLowerCase());
    const essenceOf = (type: string): string => type.replace(/\s*;.*/, '').toLowerCase();
    const takes = (type: string): boolean =>
      types?.some((each) => each === essenceOf(type) || each === essenceOf(type).replace(/\/.*/, '/*')) ??
      true;
    const hold = (value: unknown, walk: Walk): unknown => {
      if (!isFile(value)) return walk.wrongType('file', value);
      if (types && !takes(value.type))
        return walk.report(
          'invalid_value',
          walk.echo(essenceOf(value.type), { allowed: [...types], received: 'file' }),
        );
      return value.size <= maxBytes ? value : walk.report('too_big', { maximum: maxBytes, unit: 'bytes' });
    };
    const node: FileNode = {
      name: 'File',
      kind: 'other',
      maxBytes,
      room: (type) => (takes(type) ? maxBytes : 0),
      decode: hold,
      encode(value, encoder) {
        if (encoder.purpose !== 'write' || !isFile(value)) return hold(value, encoder);
        // A log must not fail on a request that has one.
        if (encoder.mayLack && encoder.takesRows)
          return { name: value.name, type: value.type, size: value.size };
        return encoder.report('invalid_type', { expected: 'JSON value', received: 'File', reason: 'upload' });
      },
      schema: () => ({ type: 'string', format: 'binary' }),
    };
    return node;
  });
}

/** Whether the type is the web's `File` or a subclass, from any realm. */
export function isFileClass(type: unknown): boolean {
  return typeof type === 'function' && tagOf(type.prototype) === 'File';
}
