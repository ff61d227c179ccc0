import {
  createParamDecorator,
  type ArgumentMetadata,
  type ExecutionContext,
  type PipeTransform,
} from '@nestjs/common';
import { isOptions, type MapperOptions, type TypeLike } from '../../../core/internal.js';
import { describeSoon } from '../../openapi/on-demand.js';
import { markAsOwn } from '../../routes/enhancers.js';
import { declarations } from '../plan/argument.js';
import type { Declared, Place, WithViewChoice } from '../plan/reading.js';
import { currentReader, ENVELOPE, isEnvelope, type Envelope } from '../read/argument-reader.js';

/** Takes a type, options, both or neither. With no type, the argument's reflected one is used. */
export interface RouteParameter<Options = MapperOptions> {
  (options?: WithViewChoice<Options>): ParameterDecorator;
  (type: TypeLike, options?: WithViewChoice<Options>): ParameterDecorator;
}

/** Options of {@link JsonBody}. */
export interface JsonBodyOptions extends MapperOptions {
  /** A request with no body gives `undefined`. */
  readonly optional?: boolean | undefined;
}

const enveloped = createParamDecorator((declared: Declared, context: ExecutionContext): Envelope => ({
  [ENVELOPE]: declared,
  context,
}));

/** Reads the argument where no global pipe has. */
const decoratorPipe: PipeTransform = markAsOwn({
  transform: (value: unknown, metadata: ArgumentMetadata) =>
    isEnvelope(value) ? currentReader(decoratorPipe).transform(decoratorPipe, value, metadata) : value,
});

function from(place: Place): RouteParameter<JsonBodyOptions> {
  return (...args: unknown[]): ParameterDecorator =>
    (target, method, index) => {
      const hasType = args.length > 0 && !isOptions(args[0]);
      const options = (args[hasType ? 1 : 0] ?? {}) as JsonBodyOptions;
      const { optional, ...others } = options;
      const declared: Declared = {
        place,
        type: hasType ? { given: args[0] } : undefined,
        // Elsewhere `optional` is left in, to be named as an unknown option.
        options: place === 'body' ? others : options,
        isOptional: optional === true,
      };
      declarations.add(declared);
      enveloped(declared, decoratorPipe)(target, method, index);
      describeSoon(target.constructor);
    };
}

/**
 * The body or message, read as JSON, with a type and options for this route.
 *
 * @example
 * update(\@JsonBody(t.patch(User)) changes: PatchOf<User>) {}
 */
export const JsonBody: RouteParameter<JsonBodyOptions> = from('body');

/**
 * A URL-encoded or multipart body, read as a form.
 *
 * @remarks
 * Under the module, all of this also holds for a form that a plain `@Body()` reads. Send a dictionary with integer
 * keys as JSON text, since Express reads `scores[5]` in a body as an item of a list. Fields that a middleware or a
 * guard has put in `req.body` go over those of a multipart form.
 *
 * **The parts of a multipart body**
 *
 * - Text is read in its own `charset`, or else that of the form's `_charset_` field, or else UTF-8. UTF-16 needs a
 *   byte order mark, or the name `utf-16le` or `utf-16be`. Invalid bytes are the issue `encoding`. So is a character
 *   that Node cannot decode for sure, such as an extension of EUC-KR or Big5, and any text in UTF-7 or another
 *   charset that it does not know. Plain ASCII is read under names such as `cp437`.
 * - An `application/json` or `+json` part is read by JSON's rules: numbers keep their digits, a repeated key is an
 *   issue, and a string needs its quotes. A string field takes an object or a list as its text. A `Blob` of JSON with
 *   a filename counts too, unless its field takes a file or bytes.
 * - A part with a filename, or of `application/octet-stream`, is a file. So is one of another type, with an empty
 *   name, if its field takes a file. Folders are taken off the name. Clients send a quote in it as `%22` and do not
 *   escape `%`, so that is left as it came.
 * - A part with no name, a repeated header, other parts inside, or a transfer encoding of base64 or quoted-printable
 *   gets 400 for the whole body. Base64 text for `t.bytes` is the exception.
 *
 * **Limits.** A form that passes one gets 413 at once. The answer's `reason` names the limit, and the field if one
 * alone is over it. After a file has been refused, up to 1 MiB more is read and thrown away, so that the other fields
 * get their issues too.
 *
 * - Express: 1,000 parts; 16 KiB for the headers of a part; 1 MiB for all headers, boundaries and padding; and 1 MiB
 *   for all text together with the files that have no `maxBytes`.
 * - Fastify: the plugin's `parts`, `fields`, `files`, `fieldSize` and `headerSize` (or else 16 KiB) hold, as do its
 *   `preservePath`, `defCharset` and `isPartAFile`. All headers get 1 MiB, or 1 KiB for each of `parts` if that is
 *   more. All text gets the `bodyLimit` and at least 1 MiB, or the mapper's `limits.maxBytes` once `fieldSize` is
 *   over 1 MiB. Files with no `maxBytes` get `fileSize` each, and together `limits.maxBytes`, or `files` times
 *   `fileSize` if that is more.
 * - Both: the files that have a `maxBytes` share `limits.maxBytes`, and `fileSize` does not apply to them.
 *
 * **Other readers** replace bad bytes and decode charsets by their own rules, and lose more:
 *
 * - Nest's file interceptors lose the type of a text part, so a JSON part is read as a form's text. An intercepted
 *   file under a key that the model lacks is not reported. If the handler has `@UploadedFile` or `@UploadedFiles`,
 *   every file that no `t.file` takes is left for that. Otherwise a `t.bytes` field gets its file's bytes, and a
 *   `Blob` of JSON is read for its field.
 * - Under `attachFieldsToBody: true`, a JSON part that is no `Blob` keeps the last of repeated keys and has its
 *   numbers rounded, and one with an integer beyond 2⁵³ is coerced like a form. The plugin answers bad JSON with 406,
 *   and a malformed body with 500.
 * - Under `attachFieldsToBody: 'keyValues'`, every JSON part is also coerced like a form. A file has no name or type,
 *   so it serves only `t.bytes`. The plugin cuts a text at `fieldSize` without a word, so one that reaches that size
 *   gets 413.
 */
export const FormBody: RouteParameter = from('form');

/**
 * The query string, read as a form.
 *
 * @remarks
 * Express drops the pairs of a query after the first 1,000, so such a query gets 414. A query parser of your own is
 * taken at its word. A model under one key, as in `@Query('price')`, is read from JSON text, or under the module or
 * its interceptor from `price[min]=1` or `price.min=1`.
 */
export const QueryParams: RouteParameter = from('query');

/**
 * The headers, read as a form. Names match in any case, and `requestId` is `Request-Id` unless the model says otherwise.
 *
 * @remarks
 * A list is split at commas. A comma in quotes is part of its item, and the quotes stay. A comma always separates
 * numbers, so `10,20` is two decimals, and only a padded item, as in `1,000`, is an issue. The header `set-cookie`
 * always counts as a list.
 *
 * @example
 * list(\@HeaderParams() tracing: Tracing) {}
 */
export const HeaderParams: RouteParameter = from('header');
