// Counts the calls and the turns of loops while recursive types read and write inputs of two sizes. Prints how much
// faster than the input the work grew. It needs a build that with-counters.ts has changed.
import fc from 'fast-check';

const [build, compile, seed, runs] = process.argv.slice(2);
const counted = (globalThis.counted = { steps: 0 });

// Generated code is counted too. The brace that opens one of its functions or loops ends a line.
globalThis.Function = new Proxy(Function, {
  construct: (target, args) =>
    new target(
      ...args.map((text) =>
        text.replace(/(?:\bfor \(|\bwhile \(|^return \(function ).*\{$/gm, '$& counted.steps++;'),
      ),
    ),
});
const m = await import(build);
const { t } = m;

function stepsOf(action) {
  counted.steps = 0;
  action();
  return counted.steps;
}

const model = (properties, onClass) => m.decorate(class Model {}, properties, onClass);
const holding = (type, more, onClass) => model({ v: [m.Field(type)], ...more }, onClass);
const inV = (v) => ({ v });
const same = (value) => value;
const late = { late: [m.Field(Number)] };

/** Each kind of node: how it wraps a type, and a value of that type, beside others where they are compared. */
const KINDS = {
  list: [(type) => [type], (value) => [value]],
  set: [t.set, (value, others) => [value, ...others]],
  unique: [
    (type) => model({ v: [m.Field([type]), m.Unique()] }),
    (value, others) => ({ v: [...others, value] }),
  ],
  record: [t.record, inV],
  map: [(type) => t.map(String, type), inV],
  tuple: [(type) => t.tuple(Number, type), (value) => [1, value]],
  nullable: [t.nullable, same],
  with: [
    (type) =>
      t.with(
        type,
        m.Check(() => true),
      ),
    same,
  ],
  fallback: [(type) => t.fallback(t.nullable(type), null), same],
  codec: [(type) => t.codec(type, { decode: same, encode: same }), same],
  model: [holding, inV],
  path: [
    (type) => model({ v: [m.Field(type), m.Rename(['a', 'b'])], raw: [m.Source()] }),
    (b) => ({ a: { b } }),
  ],
  flatten: [(type) => model({ inner: [m.Field(holding(type)), m.Flatten()] }), inV],
  rest: [(type) => model({ rest: [m.Rest(type)] }), inV],
  source: [(type) => holding(type, { raw: [m.Source()] }), inV],
  checked: [(type) => holding(type, {}, [m.Check(() => true)]), inV],
  tagged: [(type) => t.tagged({ a: holding(type) }, { tag: 'type' }), (v) => ({ v, type: 'a' })],
  wrapped: [(type) => t.tagged({ a: type }), (a) => ({ a })],
  // In each union, the first alternative reads all that is inside before it fails.
  union: [(type) => t.union(holding(type, late), holding(type)), inV],
  unionOfJson: [(type) => t.union(holding(t.json, late), holding(type)), inV],
  unionOfRest: [(type) => t.union(model({ rest: [m.Rest()] }, [m.Check(() => false)]), holding(type)), inV],
};

// A report holds up to `maxIssues` paths, each as long as the input is deep. With few allowed, both sizes give as many.
const mapper = m.createMapper({ compile: compile === 'true', unknown: 'reject', limits: { maxIssues: 6 } });

function growthOf(names) {
  const kinds = names.map((name) => KINDS[name]);
  const next = kinds.reduceRight(
    (inner, [wrap]) => wrap(inner),
    () => type,
  );
  const type = model({ pad: [m.Field([Number])], next: [m.Field(next), m.Optional()] });
  const pad = [1, 2, 3, 4, 5, 6, 7, 8];
  const wrapFrom = (first, inner, beside) =>
    kinds.slice(first).reduceRight((value, [, wrap], index) => wrap(value, beside(first + index)), inner);
  const wrapAll = (inner) => wrapFrom(0, inner, (index) => [wrapFrom(index + 1, { pad: [] }, () => [])]);
  const inputOf = (depth, last) =>
    Array.from({ length: depth }).reduce((inner) => ({ pad, next: wrapAll(inner) }), { pad: [last] });
  const works = (depth) => {
    const [valid, invalid] = [inputOf(depth, 1), inputOf(depth, 'x')].map((input) =>
      JSON.parse(JSON.stringify(input)),
    );
    const instance = mapper.deserialize(type, valid);
    const text = JSON.stringify(valid);
    return {
      read: () => [mapper.deserialize(type, valid), mapper.parse(type, text)],
      refuse: () => mapper.tryDeserialize(type, invalid),
      write: () => [mapper.serialize(instance), mapper.applyPatch(instance, { pad: [] })],
    };
  };
  const [small, large] = [works(12), works(48)];
  // The first run makes the generated code and the reader's tables.
  for (const work of Object.values(large)) work();
  return Object.keys(small).map((work) => {
    return { what: `${work} ${names.join(' of ')}`, growth: stepsOf(large[work]) / stepsOf(small[work]) / 4 };
  });
}

const names = Object.keys(KINDS);
const pairs = names.flatMap((outer) => names.map((inner) => [outer, inner]));
const triple = fc.array(fc.constantFrom(...names), { minLength: 3, maxLength: 3 });
const triples = fc.sample(triple, { seed: Number(seed), numRuns: Number(runs) });
console.log(JSON.stringify([...pairs, ...triples].flatMap(growthOf)));
