import { join, js, type Code } from '../../compile/code.js';
import type { Emitters } from '../../compile/compilable.js';
import { emitContainer, emitMembers } from '../../compile/emit-members.js';
import type { Emitter } from '../../compile/emitter.js';
import { isList } from '../../values/shapes.js';
import { FAIL } from '../../walk/fail.js';
import type { Walk } from '../../walk/walk.js';
import type { TypeNode } from '../node.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';
import { splitAtCommas, splitsAtCommas, splitterFor } from './commas.js';

/** Any number of items of one type, inside `t.tuple`. */
export interface TupleRest<S> {
  readonly '~rest': S;
}

/** The instance value of a tuple type. */
export type InferTuple<Parts> = Parts extends readonly [infer Head, ...infer Tail]
  ? Head extends TupleRest<infer S>
    ? [...Infer<S>[], ...InferTuple<Tail>]
    : [Infer<Head>, ...InferTuple<Tail>]
  : [];

/** Makes `t.rest`, which is no type of its own. */
export function rest<const S extends TypeLike>(type: S): TupleRest<S> {
  return { '~rest': type };
}

const isRest = (part: unknown): part is TupleRest<unknown> =>
  typeof part === 'object' && part !== null && '~rest' in part;

/** Generated code for a tuple of fixed length. */
function emittersOfTuple(node: TypeNode, parts: readonly TypeNode[]): Emitters {
  const emitMap = (mode: 'decode' | 'encode', emitter: Emitter, input: Code): Code => {
    emitter.failIf(js`!Array.isArray(${input}) || ${input}.length !== ${parts.length}`);
    const convert = (part: TypeNode, index: number): Code => {
      const item = emitter.local(js`${input}[${index}]`);
      emitter.failIf(js`${item} === undefined`);
      return emitter[mode](part, item);
    };
    return emitter.inside(() => emitter.local(js`[${join(parts.map(convert), js`, `)}]`));
  };
  return {
    emitDecode: (emitter, input) => (emitter.isForm ? undefined : emitMap('decode', emitter, input)),
    emitEncode: (emitter, input) => emitMap('encode', emitter, input),
    emitRead: (emitter) =>
      emitContainer(emitter, node, '[', () => {
        const [values, count] = [parts.map(() => emitter.local(js`undefined`)), emitter.local(js`0`)];
        emitMembers(emitter, '[', () => {
          emitter.block(js`switch (${count}++)`, () => {
            for (const [index, part] of parts.entries()) {
              emitter.block(js`case ${index}:`, () => {
                emitter.line(js`${values[index] as Code} = ${emitter.read(part)}; break;`);
              });
            }
            emitter.line(js`default: return F;`);
          });
        });
        emitter.failIf(js`${count} < ${parts.length}`);
        return emitter.local(js`[${join(values, js`, `)}]`);
      }),
  };
}

/** @param restAt - Which of the parts repeats, or -1. */
function tupleNode(parts: readonly TypeNode[], restAt: number): TypeNode {
  const least = restAt < 0 ? parts.length : parts.length - 1;
  // With a fixed length, a comma that belongs to an item shows as one item too many.
  const repeated = parts[restAt];
  const split = parts.every(splitsAtCommas) ? (repeated ? splitterFor(repeated) : splitAtCommas) : undefined;
  const partAt = (index: number, length: number): TypeNode =>
    parts[
      restAt < 0 || index < restAt ? index : Math.max(restAt, parts.length - (length - index))
    ] as TypeNode;
  const fits = (length: number, walk: Walk): boolean => {
    if (length < least) walk.report('too_small', { minimum: least, unit: 'items', length });
    else if (length > least && restAt < 0) walk.report('too_big', { maximum: least, unit: 'items', length });
    else return true;
    return false;
  };
  const node: TypeNode = {
    name: 'Tuple',
    builtIn: 'tuple',
    kind: 'list',
    children: () => parts,
    members(step) {
      const index = /^\d+$/.test(step) ? Number(step) : Infinity;
      const possible =
        restAt >= 0 && index >= restAt && index < Infinity
          ? parts.slice(restAt)
          : parts.slice(index, index + 1);
      return possible.map((part) => ({ keys: [step], node: part }));
    },
    decode(value, decoder) {
      if (decoder.isEmbedded(value, '[')) return decoder.embedded(value, node);
      const items: [unknown, number][] = [];
      if (
        !decoder.items(value, split, (item, index) => items.push([item, index])) ||
        !fits(items.length, decoder)
      )
        return FAIL;
      const tuple = items.map(([item, sent], index) => decoder.at(sent, partAt(index, items.length), item));
      return tuple.includes(FAIL) ? FAIL : tuple;
    },
    encode(value, encoder) {
      if (!isList(value)) return encoder.wrongType('list', value);
      return fits(value.length, encoder)
        ? encoder.items(value, value, (index) => partAt(index, value.length))
        : FAIL;
    },
    schema(builder) {
      const schemas = parts.map((part) => part.schema(builder));
      const fixed = restAt < 0 ? schemas : schemas.slice(0, restAt);
      // JSON Schema cannot count from the end, so the items after a rest are only held to one of their types.
      const later = schemas.slice(fixed.length);
      return {
        type: 'array',
        ...(fixed.length > 0 && { prefixItems: fixed }),
        minItems: least,
        ...(restAt < 0 ? { maxItems: least } : { items: later.length === 1 ? later[0] : { anyOf: later } }),
      };
    },
  };
  return repeated ? node : Object.assign(node, emittersOfTuple(node, parts));
}

/** Makes `t.tuple`. */
export function tuple<const Parts extends readonly (TypeLike | TupleRest<TypeLike>)[]>(
  ...parts: Parts
): Type<InferTuple<Parts>> {
  return defineType((scope) => {
    if (parts.filter(isRest).length > 1)
      return scope.fault('a tuple can have only one t.rest. Make the other a nested list.');
    const nodes = parts.map((part) => scope.resolve(isRest(part) ? part['~rest'] : part));
    return tupleNode(nodes, parts.findIndex(isRest));
  });
}
