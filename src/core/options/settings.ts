import { DefinitionError } from '../issues/errors.js';
import { suggest } from '../issues/suggest.js';
import type { Bson } from '../values/bson.js';
import { isObject, type Dictionary } from '../values/shapes.js';
import { isNamingStrategy, NAMING_STRATEGIES } from './naming.js';
import { FLAG, FUNCTION, NAMES, oneOf, TEXT, type OptionTest } from './option-faults.js';
import type { CheckContext, Limits, MapperOptions } from './options.js';

type Unsettled = 'constraints' | 'naming' | 'readOnly' | 'messages' | 'quoteValues';

/** The options of one call, checked and with the defaults filled in. */
export type Settings = {
  readonly [K in Exclude<keyof MapperOptions, Unsettled | 'limits' | 'view' | 'context'>]: NonNullable<
    MapperOptions[K]
  >;
} & { readonly [K in Unsettled]: MapperOptions[K] } & {
  readonly context: CheckContext;
  readonly limits: Limits;
  readonly view: readonly string[];
  readonly bson: Bson | undefined;
  /** `representation` was given, and is not just the default. */
  readonly isNamed: boolean;
  /** Where generated code leaves the async checks of one call. */
  readonly pending?: LaterCalls;
};

/** Calls to make in order. A list among them stands for its own. */
export type LaterCalls = (LaterCalls | (() => unknown))[];

const LIMIT_NAMES = ['maxDepth', 'maxBytes', 'maxNumberLength', 'maxIssues'];

const TESTS = new Map<string, OptionTest>(
  Object.entries({
    representation: ['a name', TEXT[1]],
    storage: FLAG,
    constraints: FLAG,
    naming: [`a function or one of ${NAMING_STRATEGIES.join(', ')}`, isNamingStrategy],
    unknown: oneOf('strip', 'reject'),
    readOnly: oneOf('strip', 'reject'),
    coerce: FLAG,
    from: oneOf('json', 'form'),
    nulls: oneOf('strict', 'absent', 'optional'),
    failFast: FLAG,
    quoteValues: FLAG,
    messages: FUNCTION,
    context: ['an object', (value) => typeof value === 'object' && value !== null],
    duplicateKeys: oneOf('reject', 'last'),
    limits: [
      `an object with positive numbers for any of ${LIMIT_NAMES.join(', ')}`,
      (value) =>
        isObject(value) &&
        Object.entries(value).every(
          ([name, limit]) => LIMIT_NAMES.includes(name) && typeof limit === 'number' && limit >= 1,
        ),
    ],
    compile: FLAG,
    view: NAMES,
    side: oneOf('server', 'client'),
    fillDefaults: FLAG,
  } satisfies Record<keyof MapperOptions, OptionTest>),
);

/**
 * Lays `options` over `base`. A misspelt option is an error, since ignoring it would switch a safeguard off.
 *
 * @param extra - Names that the caller reads itself.
 */
export function settle(
  base: Settings,
  options: MapperOptions | undefined,
  extra: readonly string[] = [],
): Settings {
  if (options === undefined) return base;
  const settings: Dictionary = { ...base };
  for (const name of Object.keys(options)) {
    const value = (options as Dictionary)[name];
    if (value === undefined || extra.includes(name)) continue;
    const test = TESTS.get(name);
    if (test === undefined) {
      const near = suggest(name, [...TESTS.keys(), ...extra]);
      throw new DefinitionError(`There is no option "${name}".${near ? ` Did you mean "${near}"?` : ''}`);
    }
    if (!test[1](value)) throw new DefinitionError(`The option "${name}" must be ${test[0]}.`);
    settings[name] =
      name === 'limits' ? { ...base.limits, ...options.limits } : name === 'view' ? [value].flat() : value;
    settings.isNamed ||= name === 'representation';
  }
  return settings as Settings;
}
