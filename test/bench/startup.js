// Milliseconds to define 200 models and read one value with each, in a fresh process. Loading the libraries is left out.
import assert from 'node:assert/strict';
import { deserialize } from '../../dist/esm/core/index.js';
import { decorateOurs, decorateTheirs, newClass, transformAndValidate } from './classes.js';
import { WORKLOADS } from './workloads.js';

const { shape, texts } = WORKLOADS.small;
const own = (object, index) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [`${key}${index}`, value]));
const models = texts().map((text, index) => {
  const fields = own(shape.fields, index);
  return { fields, type: newClass(fields), value: own(JSON.parse(text.toString()), index) };
});
const [define, read] =
  process.argv[2] === 'ours'
    ? [decorateOurs, deserialize]
    : [decorateTheirs, (type, value) => transformAndValidate(type, value, false)];

const start = performance.now();
for (const model of models) define(model.type, model);
const instances = models.map(({ type, value }) => read(type, value));
const elapsed = performance.now() - start;
assert(models.length === 200 && instances.every((instance, index) => instance instanceof models[index].type));
console.log(JSON.stringify(elapsed));
