import { multipartOptionsOf, type MultipartOptions } from '../../internals/platforms.js';
import type { HttpRequest } from './form-body.js';
import type { Uploads } from './uploads.js';

/** What a multipart form may hold. Sizes are in bytes. */
export interface FormLimits {
  /** How many parts there may be, and how many of them may be text and files. */
  readonly parts: number;
  readonly fields: number;
  readonly files: number;
  /** For the headers of one part, for one text and for one file that has no `maxBytes`. */
  readonly headerSize: number;
  readonly fieldSize: number;
  readonly fileSize: number;
  /** For all headers, boundaries and whatever else is no content. */
  readonly framing: number;
  readonly text: number;
  /** For all text, and the files that have no `maxBytes`. */
  readonly undeclared: number;
  /** For the files that have one. */
  readonly declared: number;
}

/** How a platform wants multipart forms to be read. */
export interface FormOptions extends Omit<MultipartOptions, 'limits'> {
  readonly limits: FormLimits;
}

const KIB = 1024;
/** The usual limit on a text, here and in Fastify's plugin. */
export const MIB = 1024 * KIB;
const USUAL = {
  ...{ parts: 1000, fields: Infinity, files: Infinity },
  ...{ headerSize: 16 * KIB, fieldSize: MIB, fileSize: MIB },
  ...{ framing: MIB, text: MIB, undeclared: MIB },
};

/** Express has no options for multipart. Fastify's plugin limits only single parts, so the totals follow from those. */
export function formOptionsOf(request: HttpRequest, uploads: Uploads): FormOptions {
  const declared = uploads.most;
  if (request.raw === undefined) return { limits: { ...USUAL, declared } };
  const { limits: given = {}, ...others } = multipartOptionsOf(request);
  const { parts = USUAL.parts, fields = Infinity, files, fileSize = MIB } = given;
  const { headerSize = USUAL.headerSize, fieldSize = MIB } = given;
  const text = Math.max(
    request.routeOptions?.bodyLimit ?? 0,
    fieldSize > MIB ? Math.max(declared, fieldSize) : MIB,
  );
  const limits: FormLimits = {
    ...{ parts, fields, files: files ?? Infinity, headerSize, fieldSize, fileSize, text, declared },
    framing: Math.max(MIB, Math.min(parts * KIB, declared)),
    undeclared: text + Math.max(declared, fileSize * (files || 1)),
  };
  return { ...others, limits };
}
