import {
  createMapper,
  deserialize,
  Field,
  jsonSchema,
  Optional,
  sealModels,
  serialize,
  t,
  tryDeserialize,
  Unique,
  validate,
} from 'strict-mapper';
import { faults, messages, places, thrown } from '../../support/outcomes.js';

class Upload {
  @Field(t.file({ maxBytes: 4, types: ['image/*', 'application/pdf'] })) main!: File;
  @Field([t.file()]) @Unique() @Optional() more?: File[];
  @Field(t.file()) @Optional() extra?: File;
}

const fileOf = (content: string, type = 'image/png', name = 'été.png') => new File([content], name, { type });

function read(...entries: [string, File | string][]) {
  const form = new FormData();
  for (const [key, value] of entries) form.append(key, value);
  return tryDeserialize(Upload, form, { from: 'form' });
}

describe('t.file', () => {
  it('reads files from FormData, and takes an empty control for absent', async () => {
    const result: any = read(
      ['main', fileOf('1234')],
      ['more', fileOf('a')],
      ['more', fileOf('b')],
      ['extra', fileOf('', '', '')],
    );
    expect([
      result.value.main.name,
      await result.value.main.text(),
      result.value.more.length,
      'extra' in result.value,
    ]).toEqual(['été.png', '1234', 2, false]);
    expect(places(read(['main', fileOf('', '', '')]))).toEqual(['missing main']);
    expect(places(validate(result.value))).toEqual([]);
  });

  it('refuses one that is too large, of another type, or no file', () => {
    expect(
      [fileOf('12345'), fileOf('1', 'text/html; charset=utf-8'), 'text'].flatMap((main) =>
        messages(read(['main', main])),
      ),
    ).toEqual([
      'must have at most 4 bytes',
      'must be one of "image/*", "application/pdf", got "text/html"',
      'must be a file, got "text"',
    ]);
  });

  it('is binary in schemas, cannot be written or stored, and is summed up in a log', () => {
    const upload = deserialize(Upload, { main: fileOf('1') });
    expect((jsonSchema(Upload).properties as any).main).toEqual({ type: 'string', format: 'binary' });
    expect([
      thrown(() => serialize(upload)),
      thrown(() => createMapper({ storage: true }).stringify(upload)),
    ]).toEqual([['invalid_type main'], ['invalid_type main']]);
    const unseal = sealModels();
    expect(JSON.stringify(upload)).toBe('{"main":{"name":"été.png","type":"image/png","size":1}}');
    unseal();
  });

  it('refuses options that would check nothing', () => {
    expect(faults(() => jsonSchema(t.file({ types: ['png'], maxBytes: 0 })))).toHaveLength(2);
  });
});
