import { parse } from 'node:querystring';
import { DEFAULTS } from '../../src/core/options/defaults.js';

describe('a test file', () => {
  it('runs without generated code in the plain project, and only there', () => {
    expect(DEFAULTS.compile).toBe(!('isPlainProject' in globalThis));
  });

  it('can generate code, unless Node was told to disallow that', () => {
    // eslint-disable-next-line @typescript-eslint/no-implied-eval -- it is what is tested
    const generate = () => new Function('return 1')();
    if (process.execArgv.includes('--disallow-code-generation-from-strings'))
      expect(generate).toThrow('Code generation from strings disallowed');
    else expect(generate()).toBe(1);
  });

  it("runs in another realm than Node's own modules, as a user's Jest tests do", () => {
    const list = parse('a=1&a=2').a;
    expect([Array.isArray(list), list instanceof Array]).toEqual([true, false]);
  });
});
