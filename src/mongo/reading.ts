import {
  isList,
  Result,
  withoutThunk,
  type Call,
  type Mapper,
  type MapperOptions,
  type MappingError,
  type TypeLike,
} from '../core/internal.js';
import { explainExtendedJson } from './errors/extended-json.js';
import { unreadable } from './errors/unreadable.js';
import type { MongoMapper, MongoMapperOptions } from './mapper-types.js';
import type { Document } from './query-types.js';
import { noteOrigins } from './updates/origins.js';

type Failure = Extract<Result<unknown>, { ok: false }>;
type Readers = Pick<
  MongoMapper,
  'deserialize' | 'tryDeserialize' | 'deserializeAsync' | 'tryDeserializeAsync'
>;

const explained = (result: Result<unknown>, stored: unknown): Result<never> =>
  result.ok ? (result as Result<never>) : { ok: false, issues: explainExtendedJson(result.issues, stored) };

/** The methods of a Mongo mapper that read documents. Each instance remembers the document that it came from. */
export function documentReaders(
  { tryDeserialize, tryDeserializeAsync }: Mapper,
  call: Call,
  onUnreadable: MongoMapperOptions['onUnreadable'],
): Readers {
  const errorFor = (
    type: unknown,
    document: unknown,
    { issues }: Failure,
    given?: MapperOptions,
  ): MappingError => {
    const own = call.with(given);
    return unreadable(own.entry(type).node, document, issues, own.settings);
  };
  const noted = (result: Result<unknown>, document: unknown): Result<unknown> =>
    Result.map(result, (value) => noteOrigins(value, document));
  /** The type of the documents, if this is a list from which the unreadable ones are to be left out. */
  const itemTypeOf = (type: unknown, documents: unknown): TypeLike | undefined => {
    const list = onUnreadable && isList(documents) ? withoutThunk(type) : undefined;
    return isList(list) ? (list[0] as TypeLike) : undefined;
  };
  const readable = (
    item: TypeLike,
    documents: unknown,
    results: readonly Result<unknown>[],
    given?: MapperOptions,
  ): Result<unknown> => ({
    ok: true,
    value: results.flatMap((result, index) => {
      const document = (documents as Document[])[index] as Document;
      if (result.ok) return [noteOrigins(result.value, document)];
      onUnreadable?.(errorFor(item, document, result, given), document);
      return [];
    }),
  });
  const read = (type: TypeLike, stored: unknown, given?: MapperOptions): Result<unknown> => {
    const result = tryDeserialize(type, stored, given);
    const item = result.ok ? undefined : itemTypeOf(type, stored);
    if (item === undefined) return noted(result, stored);
    const results = (stored as unknown[]).map((each) => tryDeserialize(item, each, given));
    return readable(item, stored, results, given);
  };
  const readAsync = async (
    type: TypeLike,
    stored: unknown,
    given?: MapperOptions,
  ): Promise<Result<unknown>> => {
    const result = await tryDeserializeAsync(type, stored, given);
    const item = result.ok ? undefined : itemTypeOf(type, stored);
    if (item === undefined) return noted(result, stored);
    const results = [];
    for (const each of stored as unknown[]) results.push(await tryDeserializeAsync(item, each, given));
    return readable(item, stored, results, given);
  };
  const opened = (result: Result<unknown>, type: unknown, stored: unknown, given?: MapperOptions): never => {
    if (result.ok) return result.value as never;
    throw errorFor(type, stored, result, given);
  };
  return {
    deserialize: (type, stored, given) => opened(read(type, stored, given), type, stored, given),
    tryDeserialize: (type, stored, given) => explained(read(type, stored, given), stored),
    deserializeAsync: async (type, stored, given) =>
      opened(await readAsync(type, stored, given), type, stored, given),
    tryDeserializeAsync: async (type, stored, given) =>
      explained(await readAsync(type, stored, given), stored),
  };
}
