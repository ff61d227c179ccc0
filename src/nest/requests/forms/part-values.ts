import {
  isFileNode,
  readDocument,
  type Finding,
  type Settings,
  type TypeNode,
} from '../../../core/internal.js';
import { singlesOf } from './form-keys.js';
import type { PartHeaders } from './part-headers.js';

const JSON_TYPE = /^application\/(?:[^+]+\+)?json$/;

/** Whether a part says that it holds JSON. */
export const isJson = ({ type = '' }: PartHeaders): boolean => JSON_TYPE.test(type);

/**
 * Whether a part holds a file and not text. A file need not have a name (RFC 7578, section 4.2), and a browser gives one
 * to JSON that it sends as a `Blob`. So the media type and the field's own type have a say.
 */
export function holdsFile(headers: PartHeaders, types: readonly TypeNode[]): boolean {
  const { filename, type } = headers;
  const singles = types.flatMap(singlesOf);
  const takesContent = singles.some((each) => isFileNode(each) || each.kind === 'bytes');
  if (filename !== undefined)
    return (
      !isJson(headers) ||
      takesContent ||
      singles.length === 0 ||
      singles.some(({ builtIn }) => builtIn === 'unknown')
    );
  if (type === 'application/octet-stream') return true;
  if (type === undefined || !takesContent) return false;
  return singles.every(isFileNode) || !(type.startsWith('text/') || isJson(headers));
}

/**
 * The value of a part that holds JSON. Most types read JSON text in a form by themselves, exactly and by JSON's rules, so
 * they are given the text. A field of free text takes anything but a JSON string as it stands.
 */
export function jsonValueOf(
  sent: string,
  types: readonly TypeNode[],
  settings: Settings,
): { readonly value: unknown; readonly faults: readonly Finding[] } {
  const text = sent.replace(/^\ufeff/, '');
  const document = readDocument({ content: text, origin: 'string' }, settings);
  const isString = 'value' in document && typeof document.value === 'string';
  const isFreeText =
    types.length > 0 && types.every(({ kind, takesAnyText }) => kind === 'string' && takesAnyText);
  if (isFreeText && !isString && text.trim() !== 'null') return { value: sent, faults: [] };
  if ('fault' in document) return { value: text, faults: text.trim() === '' ? [] : [document.fault] };
  const isParsed =
    isString || document.value === null || types.flatMap(singlesOf).some(({ takesAnyText }) => takesAnyText);
  return { value: isParsed ? document.value : text, faults: document.duplicates };
}
