import type { Finding } from '../../issues/finding.js';
import type { IssueParams, Path, SyntaxFault } from '../../issues/issue.js';
import type { Fault } from '../fault.js';
import type { Scanner } from '../scanner.js';
import type { Source } from '../source.js';
import { readMultiByte } from './read-string.js';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/** Says why the scanner stopped, in terms of what people really get wrong. */
export function diagnose(
  scanner: Scanner,
  fault: Fault,
  { origin, isLine = false }: Source,
  path: Path,
): Finding {
  const { offset, wanted } = fault;
  if (wanted === 'maxDepth' || wanted === 'maxNumberLength') {
    const params = { setting: wanted, limit: scanner[wanted] };
    return { code: 'limit', path: wanted === 'maxDepth' ? [] : path, params, offset };
  }
  const byte = scanner.view.getUint8(offset);
  if (byte >= 0x80 && readMultiByte(scanner, offset) < 0) {
    if (origin === 'UTF-8' && isCutCharacter(scanner, offset))
      return syntax(scanner.end, { reason: 'cut_short' });
    return {
      code: 'encoding',
      path: [],
      params: origin === 'UTF-8' ? { encoding: origin, byte } : { encoding: origin },
      offset,
    };
  }
  const ahead = decoder.decode(scanner.bytes.subarray(offset, Math.min(scanner.end, offset + 12)));
  let previous = offset - 1;
  while (previous >= scanner.start && scanner.view.getUint8(previous) <= 0x20) previous--;
  const reason = reasonFor(scanner, fault, ahead, previous, isLine);
  if (reason !== 'unexpected') return syntax(reason === 'trailing_comma' ? previous : offset, { reason });
  return syntax(offset, { reason, expected: wanted, found: Array.from(ahead)[0] ?? '' });
}

function syntax(offset: number, params: IssueParams['syntax']): Finding {
  return { code: 'syntax', path: [], params, offset };
}

function isCutCharacter({ bytes, end, view }: Scanner, offset: number): boolean {
  const length = Math.clz32(~view.getUint8(offset) << 24);
  return (
    length <= 4 && offset + length > end && bytes.subarray(offset + 1, end).every((byte) => byte >> 6 === 2)
  );
}

/** @param previous - The position of the last byte before the fault that is not white space. */
function reasonFor(
  scanner: Scanner,
  { offset, wanted }: Fault,
  ahead: string,
  previous: number,
  isLine: boolean,
): SyntaxFault {
  const isFirst = previous < scanner.start;
  if (offset >= scanner.end) {
    const isLoneOpener =
      previous === scanner.skipSpace(scanner.start) && (scanner.view.getUint8(previous) | 0x20) === 0x7b;
    return isFirst ? 'empty' : isLine && isLoneOpener ? 'spans_lines' : 'cut_short';
  }
  if (wanted === 'a closing quote') return 'control_character';
  if (wanted === 'an escape') return 'bad_escape';
  if (/^(?:NaN|Infinity)/.test(ahead) && (wanted === 'a value' || wanted === 'a digit')) return 'not_finite';
  if (wanted === 'a digit') return 'bad_number';
  if (/^(?:\/[/*]|#)/.test(ahead)) return 'comment';
  if (ahead.startsWith('```')) return 'code_fence';
  if (wanted === 'the end') {
    const onNewLine = scanner.bytes.subarray(previous, offset).some((byte) => byte === 0x0a || byte === 0x0d);
    return onNewLine && /^(?:[[{"\d-]|true|false|null)/.test(ahead) ? 'json_lines' : 'text_after_value';
  }
  if (ahead.startsWith("'")) return 'single_quotes';
  if (/^[\u2018-\u201f]/.test(ahead)) return 'curly_quotes';
  if (/^[\]}]/.test(ahead) && !isFirst && scanner.view.getUint8(previous) === 0x2c) return 'trailing_comma';
  if (wanted === 'a key in double quotes' && /^[\p{L}\d_$]/u.test(ahead)) return 'unquoted_key';
  if (wanted !== 'a value') return 'unexpected';
  if (['true', 'false', 'null'].some((literal) => literal.startsWith(ahead))) return 'cut_short';
  return /^[.+]\d/.test(ahead) ? 'bad_number' : 'unexpected';
}
