import fc from 'fast-check';
import { MultipartParser } from '../../../../src/nest/requests/forms/multipart-parser.js';
import { RUNS } from '../../../support/generated-models.js';

/** The headers and the content of each part, when the body comes in chunks of these sizes. */
function partsOf(body: string, sizes: number[]) {
  const parts: [string, string][] = [];
  let counted = 0;
  const parser = new MultipartParser('bound', 100, {
    begin: (headers) => parts.push([headers, '']),
    content: (bytes) => {
      parts.at(-1)![1] += bytes.toString('latin1');
      counted += bytes.length;
    },
    framing: (length) => (counted += length),
  });
  const bytes = Buffer.from(body, 'latin1');
  for (let at = 0, turn = 0; at < bytes.length; turn++)
    parser.write(bytes.subarray(at, (at += sizes[turn % sizes.length]!)));
  parser.end();
  expect(counted).toBeGreaterThanOrEqual(bytes.length);
  return parts;
}

const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
const padding = fc.constantFrom('', ' ', '\t ');
const content = fc
  .array(fc.constantFrom('\r', '\n', '\r\n', '-', '--', '--boun', '\r\n--boun', 'x--bound', '\xff', ' '))
  .map((pieces) => pieces.join(''));
const part = fc.record({
  padding,
  headers: fc.constantFrom('a: 1', 'a: 1\r\nb: 2'),
  content: fc.option(content),
});
const body = fc
  .tuple(
    fc.constantFrom('', '\r\n', 'preamble\r\n'),
    fc.array(part),
    padding,
    fc.constantFrom('', '\r\n', '\r\nend'),
  )
  .map(([preamble, parts, last, epilogue]) => {
    const texts = parts.map(
      (each) =>
        `--bound${each.padding}\r\n${each.headers}\r\n${each.content === null ? '' : `\r\n${each.content}`}\r\n`,
    );
    return { parts, closed: `${preamble}${texts.join('')}--bound--`, tail: last + epilogue };
  });

it('finds the same parts wherever the chunks end', () => {
  fc.assert(
    fc.property(body, sizes, ({ parts, closed, tail }, chunks) => {
      expect(partsOf(closed + tail, chunks)).toEqual(parts.map((each) => [each.headers, each.content ?? '']));
    }),
    { numRuns: RUNS * 10 },
  );
});

it('refuses a body that is cut short anywhere', () => {
  fc.assert(
    fc.property(body, sizes, fc.nat(), ({ closed }, chunks, at) => {
      expect(() => partsOf(closed.slice(0, 1 + (at % (closed.length - 1))), chunks)).toThrow('malformed');
    }),
    { numRuns: RUNS * 10 },
  );
});
