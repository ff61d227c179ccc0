import fc from 'fast-check';
import { DocumentSplitter } from '../../src/cli/audit/split-documents.js';
import { DEFAULTS, settle } from '../../src/core/internal.js';
import { RUNS } from '../support/generated-models.js';

/** Each piece as `line:column text`. */
function split(content: string | Buffer, chunkSize = Infinity, maxBytes = 1e6) {
  const bytes = Buffer.from(content);
  const splitter = new DocumentSplitter(settle(DEFAULTS, { limits: { maxBytes } }));
  const pieces = [];
  for (let at = 0; at < bytes.length; at += chunkSize)
    pieces.push(...splitter.push(bytes.subarray(at, at + chunkSize)));
  return [...pieces, ...splitter.push(undefined)].map((piece) => {
    const text =
      'fault' in piece
        ? `<${Object.values(piece.fault.params).join(': ')}>`
        : Buffer.from(piece.source?.content ?? '<too large>').toString();
    return `${piece.at.line}:${piece.at.column} ${text}`;
  });
}

describe('cutting a file into documents', () => {
  it.each<[string, string, string[]]>([
    ['lines', '{"a":1}\r\n\r\n {"a":"}\\"{"}\r3', ['1:1 {"a":1}', '3:2 {"a":"}\\"{"}', '4:1 3']],
    ['an array', '\ufeff[{"é😀":[1]},{} , 2]\n', ['1:2 {"é😀":[1]}', '1:13 {}', '1:18 2']],
    ['an empty array', ' [ ]', []],
    ['indented values', '{\n\t"a": 1\n}\n{\n}', ['1:1 {\n\t"a": 1\n}', '4:1 {\n}']],
    ['a value with no indents', '{"a":[\n{},\n{}\n]}\n{}', ['1:1 {"a":[\n{},\n{}\n]}', '5:1 {}']],
    ['a title above the array', '// users\n[{}]', ['1:1 // users', '2:2 {}']],
    ['an array among lines', '{}\n[{}]', ['1:1 {}', '2:1 [{}]']],
    ['text after the array', '[1]\n{}\n{}', ['1:2 1', '2:1 <text_after_value>', '2:1 {}', '3:1 {}']],
    ['a trailing comma', '[{},\n]', ['1:2 {}', '1:4 <trailing_comma>']],
    ['a missing comma', '[{}\n{}]', ['1:2 {}', '2:1 <unexpected: a comma or ]>', '2:1 {}']],
    ['a doubled comma', '[{},,{}]', ['1:2 {}', '1:5 <unexpected: a value>', '1:6 {}']],
    ['an array with no end', '[{}', ['1:2 {}', '1:4 <cut_short>']],
    ['an array that ends at a comma', '[{},', ['1:2 {}', '1:5 <cut_short>']],
    ['an array that ends in an item', '[{},{"a"', ['1:2 {}', '1:5 {"a"']],
    ['a broken item', '[\n{"a":1,\n{},\n{}\n]', ['2:1 {"a":1,', '3:1 {}', '4:1 {}']],
    ['a lost brace', '[\n  {\n    "a": 1\n  ,\n  {\n  }\n]', ['2:3 {\n    "a": 1\n  ,', '5:3 {\n  }']],
  ])('handles %s, in chunks of any size', (_, text, expected) => {
    for (const size of [1, 2, 3, 7, Infinity]) expect(split(text, size)).toEqual(expected);
    const wide = Buffer.from(text, 'utf16le');
    expect([split(wide, 3), split(Buffer.from(wide).swap16())]).toEqual([expected, expected]);
  });

  it('skips a document over the size limit, but not the lines after a broken one', () => {
    const large = `{"a":"${'x'.repeat(40)}"}`;
    const items = Array.from({ length: 20 }, () => '{}');
    for (const size of [5, Infinity]) {
      expect(split(`[${large},{}]`, size, 30)).toEqual(['1:2 <too large>', '1:51 {}']);
      expect(split(`[\n{"a":[\n${items.join(',\n')}]`, size, 30)).toEqual([
        '2:1 {"a":[',
        ...items.map((item, index) => `${index + 3}:1 ${item}`),
      ]);
    }
  });

  const documents = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })), { minLength: 1 });
  const chunkSize = fc.integer({ min: 1, max: 50 });
  const textOf = (piece: string) => piece.slice(piece.indexOf(' ') + 1);

  it('finds the documents of any layout', () => {
    fc.assert(
      fc.property(documents, chunkSize, fc.constantFrom('', '\t', 'none'), (values, size, indent) => {
        const write = (value: unknown) => JSON.stringify(value, null, indent).replace(/^(?:none)+/gm, '');
        for (const text of [write(values), values.map(write).join('\n')])
          expect(JSON.stringify(split(text, size).map((piece) => JSON.parse(textOf(piece))))).toBe(
            JSON.stringify(values),
          );
      }),
      RUNS,
    );
  });

  it('loses no line to those that are cut short', () => {
    fc.assert(
      fc.property(documents, chunkSize, fc.array(fc.nat()), (values, size, cuts) => {
        const lines = values.map((value, index) => {
          const line = JSON.stringify(value);
          const cut = cuts[index] ?? 0;
          return cut % 2 === 0 ? line : line.slice(0, 1 + (cut % (line.length - 1))).trimEnd();
        });
        expect(split(lines.join('\n'), size)).toEqual(lines.map((line, index) => `${index + 1}:1 ${line}`));
      }),
      RUNS,
    );
  });
});

it('takes all the rest of an array on one line for the broken document', () => {
  expect(split('[{},{"a":1,{},{}]')).toEqual(['1:2 {}', '1:5 {"a":1,{},{}]', '1:18 <cut_short>']);
});
