import { parse } from 'node:querystring';
import { DEFAULTS } from '../../src/core/options/defaults.js';

describe('a test file', () => {
  it('runs without generated code in the plain project, and only there', () => {
    expect(DEFAULTS.compile).toBe(!('isPlainProject' in globalThis));
  });

  it("runs in another realm than Node's own modules, as a user's Jest tests do", () => {
    const list = parse('a=1&a=2').a;
    expect([Array.isArray(list), list instanceof Array]).toEqual([true, false]);
  });
});
