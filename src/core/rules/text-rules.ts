import { js } from '../compile/code.js';
import { dateFault } from '../formats/date-time.js';
import { FORMATS, type FormatName } from '../formats/formats.js';
import { isUrl } from '../formats/uri.js';
import type { IssueParams } from '../issues/issue.js';
import type { JsonSchema } from '../schema/schema-builder.js';
import { plusFault } from '../types/string.js';
import { tagOf } from '../values/shapes.js';
import { inAnyCase } from '../values/text.js';
import type { Constraint, RuleOptions } from './rule.js';

/** Options of `@Url`. */
export interface UrlOptions extends RuleOptions {
  /** Default `['http', 'https']`. */
  readonly protocols?: readonly string[];
}

function textRule(
  label: string,
  test: (text: string) => boolean,
  params: (text: string) => IssueParams['invalid_format'],
  schema: JsonSchema,
  options: RuleOptions,
): Constraint {
  return {
    ...options,
    stage: 'constrain',
    label,
    kinds: ['string', 'decimal'],
    test: (value) => typeof value === 'string' && test(value),
    report(value, walk) {
      if (typeof value === 'string')
        walk.report(
          'invalid_format',
          walk.echo(value, { ...params(value), ...plusFault(value, test, walk) }),
          options.message,
        );
      else walk.wrongType('string', value);
    },
    schema: (kind) => (kind === 'string' ? schema : {}),
    emit: (emitter, value, kind) => (kind === 'string' ? js`${emitter.constant(test)}(${value})` : undefined),
  };
}

export function format(label: string, name: FormatName, options: RuleOptions = {}): Constraint {
  const params = (text: string): IssueParams['invalid_format'] => {
    const reason = name === 'date' || name === 'date-time' ? dateFault(text, name) : undefined;
    return { format: name, ...(reason && { reason }) };
  };
  return {
    ...textRule(label, FORMATS[name], params, { format: name }, options),
    fault: () =>
      Object.hasOwn(FORMATS, name)
        ? undefined
        : `knows only ${Object.keys(FORMATS).join(', ')}; use @Pattern or @Check for others`,
  };
}

export function pattern(source: RegExp | string, options: RuleOptions = {}): Constraint {
  // With `g` or `y`, `test` would carry on from where it last matched.
  const expression =
    typeof source === 'string'
      ? new RegExp(source, 'u')
      : new RegExp(source, tagOf(source) === 'RegExp' ? source.flags.replace(/[gy]/g, '') : '');
  // JSON Schema has no flags, and the pattern without them would mean something else.
  const schema = /[imsv]/.test(expression.flags) ? {} : { pattern: expression.source };
  return {
    ...textRule(
      'Pattern',
      (text) => expression.test(text),
      () => ({ format: 'pattern', pattern: String(expression) }),
      schema,
      options,
    ),
    fault: () =>
      typeof source === 'string' || tagOf(source) === 'RegExp' ? undefined : 'needs a regular expression',
  };
}

export function url({ protocols: given = ['http', 'https'], ...options }: UrlOptions = {}): Constraint {
  const protocols = [given].flat().map((protocol) => protocol.toLowerCase().replace(/:$/, ''));
  const schema = { format: 'uri', pattern: `^(${protocols.map(inAnyCase).join('|')})://[^/?#:]` };
  return textRule(
    'Url',
    (text) => isUrl(text, protocols),
    (text) => ({
      format: 'url',
      protocols: [...protocols],
      ...(isUrl(text.replace(/[^!-~]/gu, 'x'), protocols) && { reason: 'unescaped_text' as const }),
    }),
    schema,
    options,
  );
}
