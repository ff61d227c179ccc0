import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { Field, parse, t } from 'strict-mapper';
import { model } from '../../support/outcomes.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** Heap and buffers in use. Buffers are freed a moment after a collection. */
async function megabytesInUse() {
  for (let round = 0; round < 3; round++) {
    collectGarbage();
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 1e6;
}

describe('a short string that is kept', () => {
  it.each([
    ['a model', model({ padding: [Field([String])], name: [Field(String)] })],
    ['any JSON', t.json],
  ])('does not keep a 10 MB document alive, read as %s', async (_, type: any) => {
    const nameIn = (index: number) => {
      const document = Buffer.from(
        JSON.stringify({
          padding: Array(1000).fill('x'.repeat(10_000)),
          name: `long enough to be a slice ${index}`,
        }),
      );
      return (parse(type, document) as any).name;
    };
    const before = await megabytesInUse();
    const names = Array.from({ length: 10 }, (__, index) => nameIn(index));
    // Ten documents would be 100 MB.
    expect((await megabytesInUse()) - before).toBeLessThan(10);
    expect(names[9]).toBe('long enough to be a slice 9');
  });
});
