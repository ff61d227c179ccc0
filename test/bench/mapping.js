// Times every contender on one workload, after checking that they all give the same answer.
import assert from 'node:assert/strict';
import { createMapper } from '../../dist/esm/core/index.js';
import { checks } from './build/typia-checks.js';
import { ourType } from './classes.js';
import { measure } from './measure.js';
import { peerReaders, peerWriter } from './peers.js';
import { WORKLOADS } from './workloads.js';

const [name, only] = process.argv.slice(2);
const { shape, strict, parseOnly, texts, spoil } = WORKLOADS[name];
const type = ourType(shape);
const mapper = createMapper({ unknown: strict ? 'reject' : 'strip' });
const plain = createMapper({ unknown: strict ? 'reject' : 'strip', compile: false });
const bytes = texts();
const values = bytes.map((text) => JSON.parse(text.toString()));
const instances = values.map((value) => plain.deserialize(type, value));

const canonical = (value) => JSON.parse(JSON.stringify(value).replaceAll('.000Z', 'Z'));
const agree = (read, inputs, expected) =>
  inputs.forEach((input, index) => assert.deepEqual(canonical(read(input)), canonical(expected[index])));

const contenders = {
  parse: [(text) => mapper.parse(type, text), bytes],
  jsonParse: [(text) => JSON.parse(text.toString()), bytes],
};
agree(contenders.parse[0], bytes, instances);

if (!parseOnly) {
  const spoilt = bytes.map((text) => JSON.parse(text.toString()));
  spoilt.forEach(spoil);
  const readers = {
    deserialize: (value) => mapper.deserialize(type, value),
    plain: (value) => plain.deserialize(type, value),
    ...peerReaders(shape, strict),
    typia: (value) => checks[name](value) ?? undefined,
  };
  for (const [peer, read] of Object.entries(readers)) {
    agree(read, values, ['ajv', 'arktype'].includes(peer) ? values : instances);
    if (!['deserialize', 'plain'].includes(peer))
      assert.equal(read(spoilt[0]), undefined, `${peer} takes an invalid value`);
    contenders[peer] = [read, values];
  }
  assert.equal(mapper.tryDeserialize(type, spoilt[0]).issues.length, 1);
  contenders.invalid = [(value) => mapper.tryDeserialize(type, value), spoilt];
  contenders.classValidatorInvalid = [readers.classValidator, spoilt];

  const writers = {
    stringify: (instance) => mapper.stringify(instance),
    fastJson: peerWriter(shape),
    jsonStringify: (instance) => JSON.stringify(instance),
  };
  for (const [peer, write] of Object.entries(writers)) {
    agree((instance) => JSON.parse(write(instance)), instances, instances);
    // Measuring the text flattens it, as sending it would.
    contenders[peer] = [(instance) => Buffer.byteLength(write(instance)), instances];
  }
}

const chosen = Object.entries(contenders).filter(
  ([each]) => only === undefined || only.split(',').includes(each),
);
console.log(JSON.stringify(measure(Object.fromEntries(chosen))));
