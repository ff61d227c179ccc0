import { js } from '../../compile/code.js';
import { writersFrom, type Choice } from '../../compile/emit-choice.js';
import { isFromStorage } from '../../values/origin.js';
import { isObject } from '../../values/shapes.js';
import type { Encoder } from '../../walk/encoder.js';
import type { TypeNode } from '../node.js';
import type { Scope } from '../scope.js';
import { defineType, type Infer, type Type, type TypeLike } from '../type.js';

/** The type of a model's id: that of its `id` or `_id`. */
export type IdOf<T> = T extends { readonly id?: infer Id }
  ? unknown extends Id
    ? string
    : NonNullable<Id>
  : T extends { readonly _id?: infer Id }
    ? unknown extends Id
      ? string
      : NonNullable<Id>
    : string;

/** A model that can be referred to. */
export interface Referent {
  readonly node: TypeNode;
  readonly idProperty: string;
  readonly id: TypeNode;
}

function refNode({ node: target, idProperty, id }: Referent, { isStorage, isClient }: Scope): TypeNode {
  // The server's API writes a populated model and reads only ids. Storage and a client do the reverse.
  const writesIds = isStorage || isClient;
  const encodeId = (value: unknown, encoder: Encoder): unknown =>
    encoder.here(id, isObject(value) ? value[idProperty] : value);
  // An id may be an object too, but it does not have an id of its own.
  const isPopulated = (value: unknown): boolean =>
    isObject(value) && (id.kind !== 'object' || idProperty in value || '_id' in value);
  const emitWrite: Choice = (emitter, input, write, plainly) =>
    emitter.choose(
      js`${emitter.constant(isPopulated)}(${input})`,
      writesIds ? plainly : () => write(target),
      () => write(id),
    );
  const node: TypeNode = {
    name: `${target.name}Ref`,
    kind: 'other',
    // The server's API does not read the model, so its async checks are no concern of a request that holds its id.
    children: () => (writesIds ? [id, target] : [id]),
    isReference: true,
    referent: target,
    decode(value, decoder) {
      if (!writesIds || !isPopulated(value)) return id.decode(value, decoder);
      // Mongoose's own query for it has already made the instance.
      return isFromStorage(value) ? value : target.decode(value, decoder);
    },
    encode(value, encoder) {
      if (!isPopulated(value)) return id.encode(value, encoder);
      return writesIds || encoder.purpose !== 'write'
        ? encodeId(value, encoder)
        : target.encode(value, encoder);
    },
    schema: (builder) =>
      isStorage || builder.io === (isClient ? 'output' : 'input')
        ? id.schema(builder)
        : { anyOf: [id.schema(builder), target.schema(builder)] },
    emitDecode(emitter, input) {
      const isId = js`${!writesIds} || !${emitter.constant(isPopulated)}(${input})`;
      return emitter.attemptIf('decode', node, input, isId, () => emitter.decode(id, input));
    },
    emitRead: (emitter) => (writesIds ? emitter.decode(node, emitter.readTree()) : emitter.read(id)),
  };
  return Object.assign(node, writersFrom(node, emitWrite));
}

/** Makes `t.ref`. */
export function ref<const S extends TypeLike>(model: S): Type<IdOf<Infer<S>> | Infer<S>> {
  return defineType((scope) => {
    const referent = scope.referent(model);
    return referent ? refNode(referent, scope) : scope.fault('t.ref needs a model, as in t.ref(() => User).');
  });
}
