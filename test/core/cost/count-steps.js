// Counts the blocks of code that run, by V8's coverage counters, while recursive types read and write inputs of two
// sizes. Prints how much faster than the input the work grew.
import { execFileSync } from 'node:child_process';
import { Session } from 'node:inspector';

const [build, compile, seed, runs] = process.argv.slice(2);
const session = new Session();
session.connect();
session.post('Profiler.enable');
session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
const m = await import(build);
const { t } = m;

/** The steps since the last count. */
function stepsOf(action) {
  let steps = 0;
  action();
  session.post('Profiler.takePreciseCoverage', (_, { result }) => {
    // This file's own steps include the adding up of the count before.
    for (const { functions } of result.filter(({ url }) => url !== import.meta.url))
      for (const { ranges } of functions) for (const { count } of ranges) steps += count;
  });
  return steps;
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
  stepsOf(() => Object.values(large).map((work) => work()));
  return Object.keys(small).map((work) => {
    return { what: `${work} ${names.join(' of ')}`, growth: stepsOf(large[work]) / stepsOf(small[work]) / 4 };
  });
}

const names = Object.keys(KINDS);
const pairs = names.flatMap((outer) => names.map((inner) => [outer, inner]));
// Each count goes through every function that is loaded, so fast-check runs in another process.
const sampling = `const fc = require('fast-check');
  const triple = fc.array(fc.constantFrom(...${JSON.stringify(names)}), { minLength: 3, maxLength: 3 });
  JSON.stringify(fc.sample(triple, { seed: ${Number(seed)}, numRuns: ${Number(runs)} }))`;
const triples = JSON.parse(
  execFileSync(process.execPath, ['-p', sampling], { cwd: new URL('.', import.meta.url) }),
);
console.log(JSON.stringify([...pairs, ...triples].flatMap(growthOf)));
