import { percentDecoded } from './charsets.js';
import { malformed } from './multipart-parser.js';

/** Text whose charset may be settled only by the rest of the form. */
export interface Undecoded {
  readonly bytes: Buffer;
  readonly charset?: string | undefined;
}

/** What the headers of a part say, by RFC 7578. */
export interface PartHeaders {
  readonly name: Undecoded;
  readonly filename: Undecoded | undefined;
  /** The media type, in lower case and without its parameters. */
  readonly type: string | undefined;
  readonly charset: string | undefined;
  /** The `Content-Transfer-Encoding`, unless it leaves the bytes as they are. */
  readonly transferEncoding: string | undefined;
}

/** Browsers do not escape a backslash, so the second form of quoted text is for a value that ends in one. */
const PARAMETER =
  /;[ \t]*(?:([^ \t;="]+)[ \t]*(?:=[ \t]*(?:"((?:[^"\\]|\\.)*|[^"]*)"[ \t]*|([^ \t;"][^;"]*))?)?)?(?=;|$)/y;
/** A parameter of RFC 8187, as in `UTF-8'en'a%20b`. RFC 7578 forbids these, but some clients send them. */
const EXTENDED = /^([^']+)'[^']*'(.*)$/;
const KNOWN_HEADERS = ['content-disposition', 'content-type', 'content-transfer-encoding'];
const LONGEST_BOUNDARY = 256;

/** Splits a header such as `form-data; name="a"`. Its first word and the names of its parameters are put in lower case. */
function splitHeader(header: string): [string, Map<string, string>] {
  const [first = ''] = header.split(';', 1);
  const parameters = new Map<string, string>();
  PARAMETER.lastIndex = first.length;
  while (PARAMETER.lastIndex < header.length) {
    const match = PARAMETER.exec(header);
    if (match === null) throw malformed('A header has a parameter that cannot be read.');
    const [, name, quoted, bare = ''] = match;
    if (name === undefined) continue;
    if (parameters.has(name.toLowerCase())) throw malformed('A header repeats a parameter.');
    parameters.set(name.toLowerCase(), quoted?.replace(/\\(["\\])/g, '$1') ?? bare.trimEnd());
  }
  return [first.trim().toLowerCase(), parameters];
}

/** The boundary in a request's content type. Throws a 400 if it has none. */
export function boundaryOf(contentType: string): string {
  const boundary = splitHeader(contentType)[1].get('boundary');
  if (!boundary || boundary.length > LONGEST_BOUNDARY) throw malformed('It has no usable boundary.');
  return boundary;
}

function knownHeadersIn(text: string): Map<string, string> {
  const headers = new Map<string, string>();
  // A line that starts with a space goes on from the one before.
  for (const line of text.replace(/\r\n(?=[ \t])/g, '').split('\r\n')) {
    const colon = line.indexOf(':');
    if (colon < 1 || /[\r\n]/.test(line)) throw malformed('A part has a line that is no header.');
    const name = line.slice(0, colon).trim().toLowerCase();
    if (headers.has(name)) throw malformed('A part repeats a header.');
    if (KNOWN_HEADERS.includes(name)) headers.set(name, line.slice(colon + 1));
  }
  return headers;
}

function textOf(parameters: ReadonlyMap<string, string>, name: string): Undecoded | undefined {
  const [, charset, escaped] = EXTENDED.exec(parameters.get(`${name}*`) ?? '') ?? [];
  if (escaped !== undefined) return { bytes: percentDecoded(escaped), charset };
  const value = parameters.get(name);
  return value === undefined ? undefined : { bytes: Buffer.from(value, 'latin1') };
}

/** Reads the header lines of a part. Throws a 400 if they are not those of a form's field. */
export function partHeadersOf(text: string): PartHeaders {
  const headers = knownHeadersIn(text);
  const [disposition, names] = splitHeader(headers.get('content-disposition') ?? '');
  const name = textOf(names, 'name');
  if (disposition !== 'form-data' || name === undefined) throw malformed('A part names no field.');
  const [type, parameters] = splitHeader(headers.get('content-type') ?? '');
  const filename = textOf(names, 'filename');
  if (type === 'multipart/mixed' && filename === undefined) throw malformed('A part holds other parts.');
  const [encoding] = splitHeader(headers.get('content-transfer-encoding') ?? '');
  return {
    name,
    filename,
    type: type || undefined,
    charset: parameters.get('charset') || undefined,
    transferEncoding: encoding === 'base64' || encoding === 'quoted-printable' ? encoding : undefined,
  };
}
