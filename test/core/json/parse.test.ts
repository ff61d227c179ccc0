import fc from 'fast-check';
import {
  Alias,
  Field,
  formatIssues,
  Optional,
  parse,
  Rest,
  t,
  tryParse,
  WriteOnly,
  type Result,
} from 'strict-mapper';
import { corpusFiles, describeCorpus } from '../../support/corpus.js';
import { fingerprint, RUNS } from '../../support/generated-models.js';
import { faults, issuesOf, messages, model, places } from '../../support/outcomes.js';

const positions = (result: Result<unknown>) =>
  issuesOf(result).map(({ code, line, column }) => `${code} ${line}:${column}`);
const Empty = model({ a: [Field(Number), Optional()] });
const utf16 = (text: string, bigEndian = false) =>
  bigEndian ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, 'utf16le');

describe('syntax', () => {
  it('finds a trailing comma on line 5', () => {
    expect(issuesOf(tryParse(t.json, '{\n  "a": 1,\n  "b": [\n    1,\n    2,\n  ]\n}'))).toEqual([
      {
        code: 'syntax',
        path: [],
        line: 5,
        column: 6,
        message: 'is not valid JSON: remove the trailing comma',
        params: { reason: 'trailing_comma' },
      },
    ]);
  });

  it.each([
    ['{"a":1,}', 'trailing comma', 7],
    ['{"a":1 // one\n}', 'comment', 8],
    ['/* x */ {}', 'comment', 1],
    ["{'a':1}", 'single quotes', 2],
    ['{“a”:1}', 'curly quotes', 2],
    ['```json\n{}\n```', 'code fence', 1],
    ['{a:1}', 'unquoted key', 2],
    ['{"a":NaN}', 'NaN', 6],
    ['{"a":-Infinity}', 'Infinity', 7],
    ['{} x', 'text after the value', 4],
    ['', 'empty', 1],
    [' ', 'empty', 2],
    ['{"a":[1', 'cut short', 8],
    ['{"a":"b', 'cut short', 8],
    ['{"a":tr', 'cut short', 6],
    ['{"a":"\\u12', 'cut short', 11],
    ['{}\n{}', 'JSON Lines', 1],
    ['{"a":"\t"}', 'control character', 7],
    ['{"a":"C:\\dir"}', 'backslash', 10],
    ['{"a":01}', 'number is malformed', 6],
    ['{"a":.5}', 'number is malformed', 6],
    ['{"a":1 "b":2}', 'expected a comma or }, found "\\""', 8],
    ['{}\0', 'text after', 3],
  ])('names the cause in %j', (text, cause, column) => {
    for (const type of [t.json, Empty])
      expect(issuesOf(tryParse(type, text))).toMatchObject([
        { code: 'syntax', column, message: expect.stringContaining(cause) },
      ]);
  });

  it('refuses what is not text', () => {
    expect(faults(() => tryParse(Empty, {} as any))[0]).toMatch('use deserialize');
  });
});

describe('positions', () => {
  const Line = model({ sku: [Field(String), Alias('code')], n: [Field(t.union(Number, Boolean))] });

  it.each(['\n', '\r\n', '\r'])('counts lines that end in %j, and columns in characters', (end) => {
    const text = ['[{"sku": "😀é", "n": "x"},', '  {"n": 1, "名": 2},', '{"code": 5, "n": 1}]'].join(end);
    for (const input of [text, Buffer.from(text), Buffer.from(`\ufeff${text}`), utf16(text)]) {
      const result = tryParse([Line], input, { unknown: 'reject' });
      expect(positions(result)).toEqual([
        'no_match 1:21',
        'missing 2:3',
        'unknown_key 2:12',
        'invalid_type 3:10',
      ]);
      expect(issuesOf(result)[0]!.params).toMatchObject({
        branches: [{ issues: [{ line: 1, column: 21 }] }, {}],
      });
    }
  });

  it('places an issue after any mix of text, white space and line ends', () => {
    const gap = fc.string({ unit: fc.constantFrom(' ', '     ', '\t', '\n', '\r\n', '\r') });
    const word = fc.string({ unit: fc.constantFrom('a', 'plain text', '~', '\u007f', 'é', '名', '😀') });
    fc.assert(
      fc.property(fc.array(fc.tuple(gap, word, gap)), (items) => {
        const before = `[${items.map(([left, text, right]) => `${left}"${text}",${right}`).join('')}`;
        const lines = before.split(/\r\n|\r|\n/);
        expect(positions(tryParse([String], `${before}1]`))).toEqual([
          `invalid_type ${lines.length}:${Array.from(lines.at(-1)!).length + 1}`,
        ]);
      }),
      RUNS,
    );
  });

  it('points at the value that counted when a key is repeated', () => {
    expect(
      positions(tryParse(t.record(Line), '{"a":{"sku":"x"},\n"a":{"n":1}}', { duplicateKeys: 'last' })),
    ).toEqual(['missing 2:5']);
  });
});

describe('formatIssues', () => {
  it('shows an excerpt with a caret', () => {
    const source = '{\n\t"名": 1, "a": "\u007fx"\n}';
    const issues = issuesOf(tryParse(Empty, source));
    expect(formatIssues(issues, { source: utf16(source) }).split('\n')).toEqual([
      'line 2, column 15: a must be a number, got "\\u007fx"',
      '  2 |  "名": 1, "a": "\\u007fx"',
      '    |                ^',
    ]);
    expect(formatIssues(issues)).toBe('line 2, column 15: a must be a number, got "\\u007fx"');
  });

  it('shows no excerpt of a write-only value', () => {
    const source = '{"pin":"4711"}';
    expect(
      formatIssues(issuesOf(tryParse(model({ pin: [Field(Number), WriteOnly()] }), source)), { source }),
    ).toBe('line 1, column 8: pin must be a number, got a string');
  });
});

describe('nothing is lost', () => {
  it('reports a repeated key however it is escaped, beside the other issues', () => {
    expect(positions(tryParse(Empty, '{"a":1,"\\u0061":"x"}'))).toEqual([
      'duplicate_key 1:8',
      'invalid_type 1:17',
    ]);
    expect(places(tryParse(t.record(Number), '{"__proto__":1,"__proto__":2}'))).toEqual([
      'duplicate_key __proto__',
    ]);
    expect(parse(Empty, '{"a":1,"a":2}', { duplicateKeys: 'last' }).a).toBe(2);
  });

  it('reads the digits of bigints and decimals exactly', () => {
    expect(parse([BigInt], '[12345678901234567890123, -1e3, 1.0]')).toEqual([
      12345678901234567890123n,
      -1000n,
      1n,
    ]);
    expect(parse([t.decimal], '[1.10, 0.1234567890123456789012, 1E-7, 100, 0.00]')).toEqual([
      '1.10',
      '0.1234567890123456789012',
      '0.0000001',
      '100',
      '0.00',
    ]);
  });

  it('refuses an integer that would change, and an overflow', () => {
    expect(
      places(
        tryParse(
          [Number],
          '[9007199254740993, 9007199254740992, 1e400, 1e22, 0.1234567890123456789012, 123456789012345680000, 9007199254740993.0]',
        ),
      ),
    ).toEqual(['precision_loss [0]', 'precision_loss [2]', 'precision_loss [6]']);
    expect(
      places(tryParse([t.int], '[9007199254740991, 9007199254740992, 1.0, 1e2, 1.0000000000000000001]')),
    ).toEqual(['precision_loss [1]', 'invalid_type [4]']);
    expect(places(tryParse(model({ rest: [Rest()] }), '{"id":9007199254740993}'))).toEqual([
      'precision_loss id',
    ]);
    expect(messages(tryParse(String, '1.50'))).toEqual(['must be a string, got 1.50']);
  });
});

describe('encodings', () => {
  const text = '{"name":"Zoë 😀"}';
  const Person = model({ name: [Field(String)] });

  it.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['a string with a mark', `\ufeff${text}`],
    ['UTF-16LE', utf16(text)],
    ['UTF-16BE', utf16(text, true)],
    ['UTF-16LE with a mark', utf16(`\ufeff${text}`)],
    ['UTF-16BE with a mark', utf16(`\ufeff${text}`, true)],
    ['an ArrayBuffer', new TextEncoder().encode(text).buffer],
  ])('reads %s', (_, input) => {
    expect(parse(Person, input).name).toBe('Zoë 😀');
  });

  it('says where Windows-1252 stops being UTF-8, even in a value that is skipped', () => {
    const bytes = Buffer.from('{\n"name":"Zoë"}', 'latin1');
    for (const type of [Person, Empty])
      expect(issuesOf(tryParse(type, bytes))).toMatchObject([
        {
          code: 'encoding',
          line: 2,
          column: 11,
          message: expect.stringMatching(/UTF-8 at byte 0xEB.*Windows-1252/),
        },
      ]);
  });

  it.each([
    [[0xc0, 0x80]],
    [[0xe0, 0x80, 0x80]],
    [[0xed, 0xa0, 0x80]],
    [[0xf4, 0x90, 0x80, 0x80]],
    [[0x80]],
    [[0xe2, 0x82]],
  ])('refuses the bytes %j', (bytes) => {
    expect(places(tryParse(String, Uint8Array.from([0x22, ...bytes, 0x22])))).toEqual(['encoding']);
  });

  it('refuses damaged UTF-16 and UTF-32, but keeps half a pair in a string as JSON.parse does', () => {
    expect(messages(tryParse(String, utf16('"\ud800"')))).toEqual([
      'cannot be read as UTF-16LE; save it as UTF-8',
    ]);
    expect(places(tryParse(String, Buffer.concat([utf16('"a"'), Buffer.from([1])])))).toEqual(['encoding']);
    expect(messages(tryParse(Number, Uint8Array.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0])))[0]).toMatch(
      'UTF-32',
    );
    expect(parse(String, '"\ud800"')).toBe('\ud800');
  });
});

describe('limits', () => {
  it.each([
    ['maxDepth', `{"skipped":${'['.repeat(1_000_000)}`, {}],
    ['maxNumberLength', `{"skipped":[${'1'.repeat(1001)}]}`, {}],
    ['maxNumberLength', '{"a":12345}', { maxNumberLength: 4 }],
    ['maxBytes', '{"skipped":"ééé"}', { maxBytes: 19 }],
  ])('holds %s, also where values are skipped', (setting, text, limits) => {
    expect(issuesOf(tryParse(Empty, text, { limits }))).toMatchObject([
      { code: 'limit', params: { setting }, line: 1, message: expect.stringContaining(setting) },
    ]);
  });

  it('gives an issue when the depth limit is set beyond the stack', () => {
    expect(places(tryParse(Empty, `{"x":${'['.repeat(500_000)}`, { limits: { maxDepth: 1e9 } }))).toEqual([
      'limit',
    ]);
  });
});

describe('against JSON.parse', () => {
  it('agrees on what is JSON, and on its value, for generated and mutated texts', () => {
    const pieces = fc.constantFrom(
      ...Array.from('{}[],:"\\/ \n\t\r0123456789-+.eEu\0\u00a0\u2028é'),
      'null',
      'true',
      'false',
      '\\u00',
      '\ud800',
      '1e999',
      '-0',
      '',
    );
    const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(2), pieces);
    const verdicts = { valid: 0, invalid: 0 };
    fc.assert(
      fc.property(
        fc.json({ stringUnit: 'binary', maxDepth: 3 }),
        fc.array(edit, { maxLength: 2 }),
        (original, edits) => {
          const text = edits.reduce(
            (each, [at, length, insert]) =>
              each.slice(0, at % (each.length + 1)) + insert + each.slice((at % (each.length + 1)) + length),
            original,
          );
          const expectedOf = (json: string) => {
            try {
              return { ok: true, value: JSON.parse(json) };
            } catch {
              return undefined;
            }
          };
          const expected = expectedOf(text);
          const result = tryParse(t.json, text, { duplicateKeys: 'last' });
          verdicts[expected ? 'valid' : 'invalid']++;
          if (expected) expect(fingerprint(result)).toBe(fingerprint(expected));
          else expect(places(result)).toEqual(['syntax']);
          const skipped = `{"x":${text}}`;
          expect(tryParse(Empty, skipped, { duplicateKeys: 'last' }).ok).toBe(
            expectedOf(skipped) !== undefined,
          );
        },
      ),
      { ...RUNS, numRuns: RUNS.numRuns * 30 },
    );
    expect(Math.min(verdicts.valid, verdicts.invalid)).toBeGreaterThan(RUNS.numRuns * 5);
  });

  it.each(['é', '名', '😀', '\\n😀'])(
    'reads %s after text of every length, on both sides of each cut',
    (last) => {
      const texts = Array.from({ length: 600 }, (_, length) => `"é${'a'.repeat(length)}${last}z"`);
      expect(texts.map((text) => parse(String, Buffer.from(text)))).toEqual(
        texts.map((text) => JSON.parse(text)),
      );
    },
  );

  it('reads every short decimal to the same double', () => {
    fc.assert(
      fc.property(fc.stringMatching(/^-?(0|[1-9]\d{0,9})\.\d{1,9}$/), (text) =>
        Object.is(parse(Number, text), Number(text)),
      ),
      { ...RUNS, numRuns: RUNS.numRuns * 30 },
    );
  });
});

describeCorpus('JSONTestSuite', () => {
  it('reads all 95 valid files as JSON.parse does', () => {
    const files = corpusFiles('json-suite/test_parsing');
    expect(files).toHaveLength(95);
    for (const { name, bytes } of files)
      expect([name, fingerprint(parse(t.json, bytes, { duplicateKeys: 'last' }))]).toEqual([
        name,
        fingerprint(JSON.parse(bytes.toString())),
      ]);
  });

  // For numbers: the result as a Number, and as a t.decimal.
  const decided: Record<string, unknown> = {
    'number_-9223372036854775808': [-(2 ** 63), '-9223372036854775808'],
    'number_-9223372036854775809': ['precision_loss', '-9223372036854775809'],
    'number_1.0': [1, '1.0'],
    'number_1.000000000000000005': [1, '1.000000000000000005'],
    number_1000000000000000: [1e15, '1000000000000000'],
    number_10000000000000000999: ['precision_loss', '10000000000000000999'],
    'number_1e-999': ['precision_loss', 'limit'],
    number_1e6: [1e6, '1000000'],
    number_9223372036854775807: ['precision_loss', '9223372036854775807'],
    number_9223372036854775808: [2 ** 63, '9223372036854775808'],
    object_key_nfc_nfd: { '\u00e9': 'NFC', 'e\u0301': 'NFD' },
    object_key_nfd_nfc: { '\u00e9': 'NFC', 'e\u0301': 'NFD' },
    object_same_key_different_values: 'duplicate_key',
    object_same_key_same_value: 'duplicate_key',
    object_same_key_unclear_values: 'duplicate_key',
    string_1_escaped_invalid_codepoint: '\ud800',
    string_2_escaped_invalid_codepoints: '\ud800\ud800',
    string_3_escaped_invalid_codepoints: '\ud800\ud800\ud800',
    string_1_invalid_codepoint: 'encoding',
    string_2_invalid_codepoints: 'encoding',
    string_3_invalid_codepoints: 'encoding',
    string_with_escaped_NULL: 'A\0B',
  };
  it.each(corpusFiles('json-suite/test_transform'))('has a decided result for $name', ({ name, bytes }) => {
    const as = (type: any) => {
      const result: Result<any> = tryParse(type, bytes);
      return result.ok ? (result.value[0] ?? result.value) : result.issues[0]!.code;
    };
    expect(name.startsWith('number') ? [as([Number]), as([t.decimal])] : as(t.json)).toEqual(
      decided[name.replace('.json', '')],
    );
  });
});
