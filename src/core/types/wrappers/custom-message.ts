import type { Message } from '../../issues/finding.js';
import type { IssueCode } from '../../issues/issue.js';
import type { Walk } from '../../walk/walk.js';
import { wrap, type TypeNode } from '../node.js';

/** The codes by which a type refuses a value. Those of rules have wordings of their own. */
const OF_TYPES: readonly IssueCode[] = [
  'missing',
  'invalid_type',
  'invalid_value',
  'invalid_format',
  'no_match',
  'precision_loss',
];

/** The type, with this wording for a value that is not of it. Faults in the value's parts keep theirs. */
export function withCustomMessage(inner: TypeNode, message: Message): TypeNode {
  const worded = (walk: Walk, step: () => unknown): unknown => {
    const { findings } = walk;
    const [first, depth] = [findings.length, walk.path.length];
    try {
      return step();
    } finally {
      for (const finding of findings.splice(first)) {
        const isOwn = finding.path.length === depth && OF_TYPES.includes(finding.code);
        findings.push(isOwn ? { ...finding, message: finding.message ?? message } : finding);
      }
    }
  };
  return wrap(inner, (changed) => withCustomMessage(changed, message), {
    inner,
    decode: (value, decoder) => worded(decoder, () => inner.decode(value, decoder)),
    encode: (value, encoder) =>
      encoder.purpose === 'verify'
        ? worded(encoder, () => inner.encode(value, encoder))
        : inner.encode(value, encoder),
    schema: (builder) => inner.schema(builder),
    emitDecode: (emitter, input) => emitter.decode(inner, input),
    emitRead: (emitter) => emitter.read(inner),
    emitEncode: (emitter, input) => emitter.encode(inner, input),
    emitText: (emitter, input) => emitter.text(inner, input),
  });
}
