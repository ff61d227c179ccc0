import { Readable } from 'node:stream';
import {
  CheckAsync,
  Field,
  parseLines,
  Result,
  t,
  type LineResult,
  type LineSource,
  type MapperOptions,
} from 'strict-mapper';
import { model } from '../../support/outcomes.js';

async function collect(type: any, source: LineSource, options?: MapperOptions) {
  const results: LineResult<unknown>[] = [];
  for await (const result of parseLines(type, source, options)) results.push(result);
  return results;
}
const brief = (results: LineResult<unknown>[]) =>
  results.map((result) => [
    result.line,
    result.ok
      ? result.value
      : `${result.issues[0]!.code} ${result.issues[0]!.line}:${result.issues[0]!.column}`,
  ]);

describe('parseLines', () => {
  it('goes on after a bad line, and says which it was', async () => {
    const results = await collect(t.int, '"12"\n"13"\n"13a"\n"14"\n"foo"\n', { coerce: true });
    expect(Result.partition(results).values).toEqual([12, 13, 14]);
    expect(results.filter(({ ok }) => !ok).map(({ line }) => line)).toEqual([3, 5]);
  });

  const text = '\ufeff"é😀"\r\n\r\n  \n"b"\r 7\n{\n"end"';
  const expected = [
    [1, 'é😀'],
    [4, 'b'],
    [5, 'invalid_type 5:2'],
    [6, 'syntax 6:2'],
    [7, 'end'],
  ];
  it.each([
    ['a string', text],
    ['UTF-8', Buffer.from(text)],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
    ['UTF-16 with no mark', Buffer.from(text.slice(1), 'utf16le')],
  ])('gives the same records for %s, cut anywhere', async (_, whole) => {
    const part = (from: number, to?: number) =>
      typeof whole === 'string' ? whole.slice(from, to) : whole.subarray(from, to);
    expect(brief(await collect(String, whole))).toEqual(expected);
    expect(
      brief(
        await collect(
          String,
          Array.from({ length: whole.length }, (__, at) => part(at, at + 1)),
        ),
      ),
    ).toEqual(expected);
    for (let cut = 0; cut <= whole.length; cut++)
      expect(brief(await collect(String, [part(0, cut), part(cut)]))).toEqual(expected);
  });

  it('takes Node streams, web streams, and web streams that cannot be iterated', async () => {
    const node = () => Readable.from([Buffer.from('1\n2'), Buffer.from('3\n')]);
    const web = Readable.toWeb(node());
    for (const source of [node(), Readable.toWeb(node()), { getReader: () => web.getReader() }])
      expect(brief(await collect(Number, source))).toEqual([
        [1, 1],
        [2, 23],
      ]);
  });

  it('closes the stream when the caller stops early', async () => {
    const stream = Readable.from(['1\n', '2\n', '3\n']);
    for await (const result of parseLines(Number, stream)) if (result.ok) break;
    expect(stream.destroyed).toBe(true);
  });

  it('refuses one line that is too long or badly encoded, and reads the next', async () => {
    const chunks = ['"', 'x'.repeat(50), 'x'.repeat(50), '"\n"caf\xe9"\n"ok"'].map((chunk) =>
      Buffer.from(chunk, 'latin1'),
    );
    expect(brief(await collect(String, chunks, { limits: { maxBytes: 60 } }))).toEqual([
      [1, 'limit 1:1'],
      [2, 'encoding 2:5'],
      [3, 'ok'],
    ]);
  });

  it('says so when it is given one indented document', async () => {
    const [first] = await collect(t.json, JSON.stringify([{ a: 1 }], null, 2));
    expect(first).toMatchObject({
      issues: [{ message: expect.stringContaining('read one indented document with parse') }],
    });
  });

  it('runs async checks', async () => {
    const Row = model({ a: [Field(Number), CheckAsync(async (a: number) => a > 1)] });
    expect(brief(await collect(Row, '{"a":1}\n{"a":2}'))).toEqual([
      [1, 'custom 1:6'],
      [2, { a: 2 }],
    ]);
  });
});
