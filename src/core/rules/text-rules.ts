import { js } from '../compile/code.js';
import { dateFault } from '../formats/date-time.js';
import { isEmail, isInternationalEmail } from '../formats/email.js';
import { FORMATS, type FormatName } from '../formats/formats.js';
import { asciiUrl, isUrl } from '../formats/uri.js';
import type { IssueParams } from '../issues/issue.js';
import { FLAG, type OptionTests } from '../options/option-faults.js';
import { both } from '../schema/combine.js';
import type { JsonSchema } from '../schema/schema-builder.js';
import { plusFault } from '../types/scalars/string.js';
import { tagOf } from '../values/shapes.js';
import { inAnyCase } from '../values/text.js';
import { RULE_OPTIONS, type Constraint, type RuleOptions } from './rule.js';

/** Options of `@Email`, which `@Url` has too. */
export interface AddressOptions extends RuleOptions {
  /** Also allow letters outside ASCII, as in `zoé@école.fr`. */
  readonly international?: boolean;
  /** Refuse a host name with no dot, such as `localhost`. */
  readonly requireDot?: boolean;
}

/** The tests for {@link AddressOptions}. */
export const ADDRESS_OPTIONS: OptionTests = { ...RULE_OPTIONS, international: FLAG, requireDot: FLAG };

/** Options of `@Url`. */
export interface UrlOptions extends AddressOptions {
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

/** The rule of `@Format`, and of `@Uuid`. */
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

/** The rule of `@Pattern`. A string is compiled with the flag `u`. */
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

const ASCII = /^[ -~]*$/;
/** A domain of two labels or more. An address in brackets has none. */
const DOTTED_EMAIL = /@[^@.[]+\.[^@]+$/;
/** A host of two labels or more, or an IPv6 address. */
const DOTTED_URL = /^[^/]*\/\/(?:[^/?#@]*@)?(?:\[[^/?#@]*|[^/?#@:.]+\.[^/?#@:.][^/?#@]*)(?:[/?#]|$)/;

/** The rule of `@Email`. */
export function email(options: AddressOptions = {}): Constraint {
  const { international, requireDot } = options;
  const isAddress = international ? isInternationalEmail : isEmail;
  return textRule(
    'Email',
    requireDot ? (text) => isAddress(text) && DOTTED_EMAIL.test(text) : isAddress,
    (text) => ({ format: 'email', ...(isAddress(text) && { reason: 'missing_dot' as const }) }),
    { format: international ? 'idn-email' : 'email', ...(requireDot && { pattern: DOTTED_EMAIL.source }) },
    options,
  );
}

/** The rule of `@Url`. */
export function url({ protocols: given = ['http', 'https'], ...options }: UrlOptions = {}): Constraint {
  const { international, requireDot } = options;
  const protocols = [given].flat().map((protocol) => protocol.toLowerCase().replace(/:$/, ''));
  const schema = {
    format: international ? 'iri' : 'uri',
    pattern: `^(${protocols.map(inAnyCase).join('|')})://[^/?#:]`,
  };
  const isAddress = (text: string): boolean =>
    isUrl(international && !ASCII.test(text) ? asciiUrl(text) : text, protocols);
  const reasonFor = (text: string): Pick<IssueParams['invalid_format'], 'reason'> => {
    if (isAddress(text)) return { reason: 'missing_dot' };
    return isUrl(text.replace(/[^!-~]/gu, 'x'), protocols) ? { reason: 'unescaped_text' } : {};
  };
  return textRule(
    'Url',
    requireDot ? (text) => isAddress(text) && DOTTED_URL.test(text) : isAddress,
    (text) => ({ format: 'url', protocols: [...protocols], ...reasonFor(text) }),
    requireDot ? both(schema, { pattern: DOTTED_URL.source }) : schema,
    options,
  );
}
