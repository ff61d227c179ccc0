// Inputs that cost a careless reader far more than their size. The tests run them in a small heap, and the benchmark at ten times the size.
// Each takes the package and a scale, and gives a type, a text, options, and whether the text is valid.

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const nest = (depth, innermost, wrap) => repeat(depth, () => 0).reduce(wrap, innermost);

const modelOf = (m, properties) => m.decorate(class Model {}, properties);
const treeOf = ({ t }) => {
  const tree = t.union(Number, String, [() => tree]);
  return tree;
};

export const HEAVY_INPUTS = {
  'A codec that calls `deserialize`, nested, with a bad leaf'(m, scale) {
    const Next = m.t.codec(m.t.json, { decode: (value) => m.deserialize(type, value), encode: m.serialize });
    const type = modelOf(m, { n: [m.Field(Number), m.Optional()], a: [m.Field(Next), m.Optional()] });
    return { type, text: nest(16 * scale, '{"n":"x"}', (inner) => `{"a":${inner}}`), isValid: false };
  },
  '`@Source` in a model that is 400 deep'(m, scale) {
    const type = modelOf(m, { raw: [m.Source()], next: [m.Field(() => type), m.Optional()] });
    const innermost = `{"more":[${repeat(29_500 * scale, () => '{}')}]}`;
    return { type, text: nest(400, innermost, (inner) => `{"next":${inner}}`), isValid: true };
  },
  'A union that is 400 deep'(m, scale) {
    const innermost = repeat(160_000 * scale, () => '[]').join();
    return { type: treeOf(m), text: nest(400, innermost, (inner) => `[${inner}]`), isValid: true };
  },
  'The same union on a grid of wrong leaves'(m, scale) {
    const row = repeat(75, () => true);
    const plane = repeat(75, () => row);
    return { type: treeOf(m), text: JSON.stringify(repeat(75 * scale, () => plane)), isValid: false };
  },
  'Async checks on a long list that is 400 deep'(m, scale) {
    const type = modelOf(m, {
      next: [m.Field(m.t.union(Number, () => type)), m.Optional()],
      ids: [m.Field([Number]), m.Optional(), m.CheckAsync(() => true, { each: true })],
    });
    return {
      type,
      text: nest(400, `{"ids":[${repeat(100_000 * scale, () => 1)}]}`, (inner) => `{"next":${inner}}`),
      isValid: true,
    };
  },
  'A list of a union of two wide models, with unknown keys refused'(m, scale) {
    const keysOf = (prefix) => repeat(30, (index) => `${prefix}Field${index}`);
    const wide = (prefix) =>
      modelOf(m, Object.fromEntries(keysOf(prefix).map((key) => [key, [m.Field(Number)]])));
    const item = Object.fromEntries(keysOf('second').map((key) => [key, 1]));
    const text = JSON.stringify(repeat(1900 * scale, () => item));
    return {
      type: [m.t.union(wide('first'), wide('second'))],
      text,
      options: { unknown: 'reject' },
      isValid: true,
    };
  },
  'A list of values of a large enum'(m, scale) {
    const values = repeat(4000 * scale, (index) => `SKU-${index}`);
    return {
      type: [modelOf(m, { sku: [m.Enum(values)] })],
      text: JSON.stringify(values.map((sku) => ({ sku }))),
      isValid: true,
    };
  },
  'One long key above 100 issues'(m, scale) {
    const text = JSON.stringify({ ['k'.repeat(1_000_000 * scale)]: repeat(200, () => 'x') });
    return { type: m.t.record([Number]), text, isValid: false };
  },
};
