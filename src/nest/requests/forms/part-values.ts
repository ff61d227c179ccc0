import {
  Decoder,
  FAIL,
  isContainer,
  isFileNode,
  readDocument,
  stepsOf,
  type Finding,
  type Settings,
  type TypeNode,
} from '../../../core/internal.js';
import { MOST_STEPS, singlesOf } from './form-keys.js';

const INDEX = /^(?:0|[1-9]\d{0,8})$/;
const JSON_TYPE = /^application\/(?:[^+]+\+)?json$/;

interface PartKind {
  readonly type: string | undefined;
  readonly filename?: unknown;
}

/** Whether a part says that it holds JSON. */
export const isJson = ({ type = '' }: PartKind): boolean => JSON_TYPE.test(type);

/**
 * Whether a part holds a file and not text. A file need not have a name (RFC 7578, section 4.2), and a browser gives one
 * to JSON that it sends as a `Blob`. So the media type and the field's own type have a say.
 */
export function holdsFile(headers: PartKind, types: readonly TypeNode[]): boolean {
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

/** Why none of the types takes this single value by JSON's rules, which are stricter than a form's. */
function misfitsOf(value: unknown, singles: readonly TypeNode[], settings: Settings): readonly Finding[] {
  let first: readonly Finding[] | undefined;
  for (const node of singles) {
    const decoder = new Decoder(settings);
    decoder.form = false;
    if (decoder.run(() => node.decode(value, decoder)) !== FAIL) return [];
    first ??= decoder.findings;
  }
  return first ?? [];
}

/**
 * The value of a part that holds JSON. Most types read JSON text in a form by themselves, exactly and by JSON's rules, so
 * they are given the text. So is a field of free text, if it is that of an object or a list.
 *
 * @param faults - Is given whatever keeps the part from being read.
 */
export function jsonValueOf(
  sent: string,
  name: string,
  types: readonly TypeNode[],
  settings: Settings,
  faults: Finding[],
): unknown {
  const report = (found: readonly Finding[]): void => {
    const steps = stepsOf(name, MOST_STEPS).map((step, index) =>
      index > 0 && INDEX.test(step) ? Number(step) : step,
    );
    // With `near`, a secret is known by its key.
    for (const { code, path, params, near = [] } of found)
      faults.push({ code, path: [...steps, ...path], params, near });
  };
  const text = sent.replace(/^\ufeff/, '');
  if (text.trim() === '') return text;
  const document = readDocument({ content: text, origin: 'string' }, settings);
  if ('fault' in document) {
    report([document.fault]);
    return text;
  }
  const { value, duplicates } = document;
  const singles = types.flatMap(singlesOf);
  const isFreeText =
    types.length > 0 && types.every(({ kind, takesAnyText }) => kind === 'string' && takesAnyText);
  if (isFreeText && isContainer(value)) return sent;
  report(isContainer(value) || value === null ? duplicates : misfitsOf(value, singles, settings));
  const isParsed =
    typeof value === 'string' || value === null || singles.some(({ takesAnyText }) => takesAnyText);
  return isParsed ? value : text;
}
