import { createMapper, Field } from 'strict-mapper';
import { canGenerateCode } from '../../../src/core/compile/program.js';
import { model } from '../../support/outcomes.js';

// `npm run test:no-eval` runs the core's tests under this flag. This one proves that the flag reaches them.
const isForbidden = process.execArgv.includes('--disallow-code-generation-from-strings');

it(`works where generating code is ${isForbidden ? 'forbidden' : 'allowed'}`, () => {
  const mapper = createMapper({ compile: true });
  expect(canGenerateCode()).toBe(!isForbidden);
  expect(mapper.stringify(mapper.parse(model({ a: [Field(Number)] }), '{"a":1,"b":2}'))).toBe('{"a":1}');
});
