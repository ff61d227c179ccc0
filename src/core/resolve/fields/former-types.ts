import { sentenceOf } from '../../issues/format-path.js';
import { Secrets } from '../../issues/secrets.js';
import type { FormerRecord } from '../../metadata/records.js';
import type { Conversion, Field, FieldReader, Model } from '../../models/model.js';
import { ABSENT } from '../../models/read/decode-object.js';
import { isObjectNode } from '../../models/object-node.js';
import { coreOf, reachable, type TypeNode } from '../../types/node.js';
import type { Scope } from '../../types/scope.js';
import type { Decoder } from '../../walk/decoder.js';
import { Encoder } from '../../walk/encoder.js';
import { FAIL } from '../../walk/fail.js';
import { issuesOf } from '../../walk/issues-of.js';

interface Former {
  readonly node: TypeNode;
  readonly convert: FormerRecord['convert'];
}

/** The models that a value of these types may hold, in today's form or in a former one. */
export function modelsEverIn(types: readonly TypeNode[]): Model[] {
  const models = new Set<Model>();
  const add = (node: TypeNode): void => {
    for (const each of reachable(node).filter(isObjectNode)) models.add(each.model());
  };
  types.forEach(add);
  for (const { fields } of models) fields.flatMap(({ formerly = [] }) => formerly).forEach(add);
  return [...models];
}

/** What a query fetched says nothing of a former type's keys, so such a value is read whole or not at all. */
function readWhole(node: TypeNode, stored: unknown, decoder: Decoder): unknown {
  const { selection } = decoder;
  decoder.selection = undefined;
  const old = decoder.attempt(() => node.decode(stored, decoder));
  decoder.selection = selection;
  return old;
}

/** The stored form of what a conversion gives. Reading that makes instances of plain objects, and is what an upgrade stores. */
function converted(field: Field, former: Former, old: unknown, decoder: Decoder): unknown {
  const value = decoder.produce(former.convert, old, 'function of @Formerly');
  if (value === FAIL || (value === undefined && field.isOptional)) return value;
  // With `storage`, a nested model would get timestamps.
  const encoder = new Encoder({ ...decoder.settings, storage: false, failFast: true });
  encoder.secret = decoder.secret;
  const stored = encoder.run(() => encoder.at('result', field.node, value));
  const [issue] = issuesOf(encoder);
  if (issue === undefined) return stored;
  const message = `has a former type, and what @Formerly made of it does not fit: ${sentenceOf(issue)}`;
  return decoder.add({ code: 'custom', path: decoder.path.slice(), params: {}, message, mayQuote: true });
}

function readerOf(field: Field, formers: readonly Former[]): FieldReader {
  const current = field.reader ?? field.node;
  let holdsSecret: boolean | undefined;
  let secrets: Secrets | undefined;
  /** Any part of a value that is not in today's form may be what one of the field's types keeps secret. */
  const discreetly = <T>(stored: unknown, decoder: Decoder, step: () => T): T => {
    holdsSecret ??= modelsEverIn([field, ...formers].map(({ node }) => node)).some(
      ({ secretNames }) => secretNames.length > 0,
    );
    if (holdsSecret)
      decoder.hideSecrets((secrets ??= new Secrets([field.property])), { [field.property]: stored });
    return decoder.within([], holdsSecret, step);
  };
  const fromFormer = (stored: unknown, decoder: Decoder): Conversion | undefined =>
    discreetly(stored, decoder, () => {
      for (const former of formers) {
        const old = readWhole(former.node, stored, decoder);
        if (old !== FAIL) return { from: former.node, value: converted(field, former, old, decoder) };
      }
      return undefined;
    });
  return {
    takesNull: current.takesNull === true || formers.some(({ node }) => node.takesNull),
    conversionOf: (stored, decoder) =>
      decoder.fits(current, stored)
        ? field.reader?.conversionOf(stored, decoder)
        : fromFormer(stored, decoder),
    decode(stored, decoder) {
      const read = decoder.attempt(() => current.decode(stored, decoder));
      if (read !== FAIL) return read;
      const conversion = fromFormer(stored, decoder);
      return discreetly(stored, decoder, () => {
        // A value that fits no type gets the issues of today's.
        if (conversion === undefined) return decoder.isQuiet ? FAIL : current.decode(stored, decoder);
        const { value } = conversion;
        return value === undefined ? ABSENT : value === FAIL ? FAIL : field.node.decode(value, decoder);
      });
    },
    schema: (builder) => ({ anyOf: [field, ...formers].map(({ node }) => node.schema(builder)) }),
  };
}

/** The field with its `@Formerly`. Only storage knows of those. */
export function withFormerTypes(field: Field, records: readonly FormerRecord[], scope: Scope): Field {
  if (!scope.isStorage) return field;
  if (field.spread) scope.fault('has no key of its own, so @Formerly does not apply. Put it on the parts.');
  if (coreOf(field.node).hasFallback)
    scope.fault(
      'has a fallback, which takes every value, so @Formerly would never be tried. Remove one of them.',
    );
  const formers = records.map(({ type, convert }) => ({ node: scope.resolve(type), convert }));
  return { ...field, reader: readerOf(field, formers), formerly: formers.map(({ node }) => node) };
}
