import { deflateSync, gzipSync } from 'node:zlib';
import { BSON } from 'mongodb';
import { MODEL } from '../support/audited-models.js';
import { installed } from '../support/built-command.js';

// It has neither TypeScript nor ts-morph nor mongodb.
const { write, audit, report } = installed({
  'model.ts': MODEL,
  'only.cjs': `module.exports = require('./model.cjs').User;`,
  'main.mjs': `export { User as default } from './model.mjs';`,
  'throws.js': `throw new Error('No DATABASE_URL');`,
  'exits.js': `process.exit(0);`,
  'good.json': '{ "fullName": "Ada" }',
  'empty.json': ' \n',
  'dump.bson': '\x05\0\0\0\0',
});
const USER = 'model.cjs#User';
const causes = ({ groups }: any) =>
  groups.map(({ path, cause, examples }: any) =>
    [path, cause, ...examples.map(({ line, column }: any) => `${line}:${column}`)].join(' ').trim(),
  );

const LINES = [
  '{"fullName":"Ada"}',
  '{"fullName":"Bé","stage":-1,"tags":["a",1,2]}',
  '{"fullName":"Cy","tags":[',
  '{"fullName":"Di","tags":[false]}',
  '{"stage":1}',
  '{"stage":2}',
].join('\n');

describe('audit of a file', () => {
  it.each([USER, 'model.mjs#User', 'only.cjs#User', 'main.mjs#default', './main.mjs#User'])(
    'loads %s, keeps its log out of the report, and exits despite its timer',
    async (model) => {
      expect(await audit([model, 'good.json'])).toEqual({
        status: 0,
        out: 'Checked 1 document: 0 unreadable, 0 outdated.\n',
        err: 'loaded\n',
      });
    },
  );

  it('prints a table of causes, and goes on after a broken line', async () => {
    const { status, out } = await audit([USER, write('users.jsonl', LINES)]);
    expect(status).toBe(1);
    expect(out).toMatchInlineSnapshot(`
     "Count  Kind        Cause                                                   Examples (line:column)
         2  unreadable  fullName is required                                    5:1, 6:1
         1  unreadable  stage must be at least 0                                2:26
         1  unreadable  tags[] must be a string, got a number                   2:41
         1  unreadable  the document is not valid JSON: the input is cut short  3:26
         1  unreadable  tags[] must be a string, got a boolean                  4:26

     Checked 6 documents: 5 unreadable, 0 outdated.
     "
    `);
  });

  it('reads gzip and standard input as it reads a file', async () => {
    const text =
      Array.from({ length: 3000 }, (_, index) => `{"fullName":"${index ** 3}"}\n`).join('') + LINES;
    const plain = await audit([USER, write('many.jsonl', text)]);
    expect(plain.out).toContain('3006 documents: 5 unreadable');
    expect(await audit([USER, write('many.jsonl.gz', gzipSync(text))])).toEqual(plain);
    for (const input of [text, gzipSync(text)]) expect(await audit([USER, '-'], [], input)).toEqual(plain);
  });

  it.each([
    ['nothing', '', 'Standard input is empty'],
    ['gzip that is cut short', gzipSync(LINES).subarray(0, 30), 'cannot be read: unexpected end'],
    ['another compression', deflateSync(LINES), 'is not text'],
    [
      'gzipped BSON that starts with a bracket',
      gzipSync(BSON.serialize({ a: 'x'.repeat(366) })),
      'run bsondump',
    ],
  ])('exits 2 for %s', async (_, input, message) => {
    expect(await audit([USER, '-'], [], input)).toEqual({
      status: 2,
      out: '',
      err: expect.stringContaining(message),
    });
  });

  it.each([
    ['{ "id": ObjectId("000000000000000000000001") }\n{ "at": ISODate("2020-01-01") }', 1],
    ['/* 1 */\n{ "fullName": "Ada" }', 1],
    ['{ "fullName": "a: ObjectId(1)", "stage": -1 }', 0],
  ])("tells the shell's syntax in %j", async (input, hints) => {
    const { status, err } = await audit([USER, '-'], [], input);
    expect([status, err.split('syntax of the MongoDB shell').length - 1]).toEqual([1, hints]);
  });

  it('prints one object under --json', async () => {
    const { out } = await audit([USER, write('one.json', '[\n  {},\n  { "fullName": "Ada" }\n]'), '--json']);
    expect(out).toBe(
      '{"complete":true,"checked":2,"outdated":0,"unreadable":1,"upgraded":0,"groups":[{"kind":"unreadable",' +
        '"path":"fullName","cause":"missing","message":"is required","count":1,"examples":[{"line":2,"column":3}]}]}\n',
    );
  });

  it('places the issues of an array, on one line or many', async () => {
    const text = '[{"fullName":"😀"},{"fullName":1},\r\n  {\r\n    "fullName": 2\r\n  },\r\n]';
    expect(
      causes(await report([USER, write('array.json', Buffer.from(`\ufeff${text}`, 'utf16le'))])),
    ).toEqual(['fullName invalid_type 1:31 3:17', 'syntax 4:4']);
  });

  it.each([
    ['a code fence', '```json\n[{"fullName":"a"}]\n```\n', ['remove the Markdown code fence 1:1 3:1']],
    ['a comment', '// users\n[{"fullName":"a"}]', ['a comment is not allowed 1:1']],
    ['NaN', '{"fullName":"a","stage":NaN}\n{"fullName":"a"}', ['use null or a string 1:25']],
    ['Windows-1252', Buffer.from('{"fullName":"é"}\n{"fullName":"a"}', 'latin1'), ['save it as UTF-8 1:14']],
  ])('names %s once, and reads the rest', async (_, text, expected) => {
    const { checked, unreadable, groups } = await report([USER, write('saved.json', text)]);
    const said = groups.map(({ message, examples }: any) =>
      [message, ...examples.map(({ line, column }: any) => `${line}:${column}`)].join(' '),
    );
    expect([checked - unreadable, said]).toEqual([1, expected.map((end) => expect.stringContaining(end))]);
  });

  it('takes an empty array for no documents', async () => {
    expect(await report([USER, write('none.json', '[]')])).toMatchObject({ status: 0, checked: 0 });
  });

  it('streams an array that is larger than the heap', async () => {
    const item = `{"fullName":"${'x'.repeat(1000)}"},`;
    const file = write('large.json', `[${item.repeat(80_000)}{}]`);
    const result = await report([USER, file], ['--max-old-space-size=32']);
    expect(result).toMatchObject({ checked: 80_001, unreadable: 1 });
    expect(causes(result)).toEqual([`fullName missing 1:${item.length * 80_000 + 2}`]);
  });

  it('reads under the options of the app', async () => {
    const file = write('options.json', '{"FULLNAME":"Ada"}\n{"full_name":"Ada","stage":null}');
    const unreadable = async (options: string) => causes(await report([USER, file, '--options', options]));
    expect(await unreadable('{"naming":"snake_case","nulls":"absent"}')).toEqual(['full_name missing 1:1']);
    expect(await unreadable('model.cjs#options')).toEqual(['FULLNAME missing 2:1']);
  });

  it.each([[[]], [['--json']]])('prints no value and no control character with %j', async (flags) => {
    const lines = [
      '{"fullName":"a","pins":{"hunter2":"hunter2"}}',
      '{"fullName":"a","pins":"hunter2"}',
      '{"fullName":"a","pins":{"a":hunter2}}',
      '{"fullName":"a","notes":{"hunter2":1,"hunter2":2}}',
      '{"fullName":"a","\\u001b[2J\\u009b\\u202e":1}',
    ];
    const options = ['--options', '{"unknown":"reject","quoteValues":true}'];
    const { out, err } = await audit([USER, write('secret.json', lines.join('\n')), ...options, ...flags]);
    expect(out).toContain('pins.*');
    expect(out).toContain('\\u001b[2J');
    expect(out + err).not.toMatch(/hunter2|[^\n -~]/);
  });

  it("goes on when the model's code throws, and withholds its message", async () => {
    const { out } = await audit([
      'model.cjs#Throwing',
      write('throw.json', '{"pin":"hunter2"}\n{"pin":"ok"}'),
    ]);
    expect(out).toMatch(
      /made the model's code throw \(TypeError\) +1:1\n\nChecked 2 documents: 1 unreadable/,
    );
  });

  it('shows the twenty main causes', async () => {
    const keys = Array.from({ length: 23 }, (_, index) => `"k${index}":1`).join();
    const file = write('many.json', `{"fullName":"a",${keys}}`);
    const { out } = await audit([USER, file, '--options', '{"unknown":"reject"}']);
    expect(out).toMatch(/ k19 .*\nAnd 3 more causes, which --json lists\./);
  });

  it('points Extended JSON to --storage, even if it happens to pass', async () => {
    const file = write(
      'export.json',
      '{"_id":{"$oid":"65f000000000000000000001"},"fullName":"Ada"}\n'.repeat(2),
    );
    expect((await audit([USER, file])).err).toBe(
      'loaded\nexport.json has $oid, which is Extended JSON. If it is from mongoexport, add --storage.\n',
    );
  });

  it.each([
    [[], 'Name a model'],
    [[USER], 'Name a file, or give both --uri and --collection.'],
    [[USER, 'a', 'b'], 'audit takes one file.'],
    [[USER, 'good.json', '--collection', 'users'], 'not both'],
    [[USER, 'good.json', '--upgrade'], 'A file is never changed.'],
    [[USER, 'good.json', '--fix'], 'audit takes no --fix.'],
    [['model.cjs', 'good.json'], 'Name a module and its export'],
    [['nope.js#User', 'good.json'], 'There is no module nope.js.'],
    [['model.ts#User', 'good.json'], 'Compile it, and name the JavaScript file.'],
    [['throws#User', 'good.json'], 'throws cannot be loaded: No DATABASE_URL'],
    [['exits.js#User', 'good.json'], 'ended before it had finished'],
    [['model.cjs#Usr', 'good.json'], 'model.cjs does not export Usr. Did you mean User?'],
    [['model.mjs#Order', 'good.json'], 'Its models are Faulty, Grant,'],
    [['model.cjs#Faulty', 'good.json'], 'Faulty.untyped'],
    [['model.cjs#options', 'good.json'], 'type'],
    [[USER, 'nope.json'], 'There is no file nope.json.'],
    [[USER, '.'], 'it is a folder'],
    [[USER, 'empty.json'], 'empty.json is empty.'],
    [[USER, 'dump.bson'], 'run bsondump'],
    [[USER, 'good.json', '--storage'], 'npm install mongodb'],
    [[USER, 'good.json', '--options', 'nulls=absent'], '--options takes a JSON object'],
    [[USER, 'good.json', '--options', '{"null":"absent"}'], 'Did you mean "nulls"?'],
  ])('exits 2 for %j', async (args, message) => {
    const { status, out, err } = await audit(args);
    expect({ status, out, err }).toEqual({ status: 2, out: '', err: expect.stringContaining(message) });
    expect(err).not.toContain('    at ');
  });
});
