import * as m from 'strict-mapper';
import { withStandardDecorators } from './standard-decorators.js';

type Properties = Record<string, any[]>;
type Build = (properties: Properties, onClass: any[]) => any;

const members = (properties: Properties, member: (name: string, index: number) => string) =>
  Object.keys(properties).map(member).join('\n');
const classOf = (body: string) => withStandardDecorators(`return class { ${body} };`);
const fromSource =
  (member: (name: string) => string): Build =>
  (properties, onClass) =>
    m.decorate(classOf(members(properties, member)), properties, onClass);

/** The ways in which people write a class with these fields. All must read and write alike. */
export const STYLES = {
  plain: fromSource(() => ''),
  // As `useDefineForClassFields` does.
  defining: (properties, onClass) =>
    m.decorate(
      classOf(`constructor() { ${members(properties, (name) => `this.${name} = undefined;`)} }`),
      properties,
      onClass,
    ),
  accessors: fromSource(
    (name) => `get ${name}() { return this._${name}; } set ${name}(value) { this._${name} = value; }`,
  ),
  private: fromSource(
    (name) =>
      `#${name}; get ${name}() { return this.#${name}; } set ${name}(value) { this.#${name} = value; }`,
  ),
  standard(properties, onClass) {
    const all = (decorators: any[]) => (target: unknown, context: unknown) => {
      for (const decorator of decorators.toReversed()) decorator(target, context);
    };
    const body = members(properties, (name, index) => `@(given[${index + 1}]) accessor ${name};`);
    return withStandardDecorators(
      `@(given[0]) class Standard { ${body} } return Standard;`,
      [onClass, ...Object.values(properties)].map(all),
    );
  },
  frozen(properties, onClass) {
    const type = classOf('');
    const create = (fields: object) => Object.freeze(Object.assign(new type(), fields));
    return m.decorate(type, properties, [m.Creator(create), ...onClass]);
  },
  sealedOff(properties, onClass) {
    const getters = members(properties, (name) => `#${name}; get ${name}() { return this.#${name}; }`);
    const type = classOf(
      `${getters} constructor(fields) { ${members(properties, (name) => `this.#${name} = fields.${name};`)} }`,
    );
    return m.decorate(type, properties, [m.Creator((fields) => new type(fields)), ...onClass]);
  },
  subclass(properties, onClass) {
    const entries = Object.entries(properties);
    const half = entries.length >> 1;
    const base = STYLES.private(Object.fromEntries(entries.slice(0, half)), onClass);
    return m.decorate(class extends base {}, Object.fromEntries(entries.slice(half)));
  },
  omitted: (properties, onClass) =>
    m.omitOf<any, string>(STYLES.private({ ...properties, extra: [m.Field(String)] }, onClass), ['extra']),
  picked: (properties, onClass) =>
    m.pickOf<any, string>(
      STYLES.accessors({ extra: [m.Field(String)], ...properties }, onClass),
      Object.keys(properties),
    ),
} as Record<
  | 'plain'
  | 'defining'
  | 'accessors'
  | 'private'
  | 'standard'
  | 'frozen'
  | 'sealedOff'
  | 'subclass'
  | 'omitted'
  | 'picked',
  Build
>;

/** A class whose state no reflection can see. */
export class Opaque {
  readonly #text: string;
  constructor(text: string) {
    this.#text = text;
  }
  reveal() {
    return this.#text;
  }
}

/** A model whose setter changes what it is given, so that setting it twice shows. */
export class Hashed {
  digest = '';
  @m.Field(String) get text() {
    return this.digest;
  }
  set text(value) {
    this.digest = `hash(${value})`;
  }
  @m.Field(Number) @m.Optional() round?: number;
}

/** The same for a creator. */
@m.Creator(({ amount, note }) => Object.freeze(Object.assign(new Scaled(), { amount: amount * 100, note })))
export class Scaled {
  @m.Field(Number) amount!: number;
  @m.Field(String) note!: string;
}

/** What an object holds, in its own properties and behind its getters. */
export function stateOf(value: any): [string, unknown][] {
  const getters: string[] = [];
  for (
    let each = Object.getPrototypeOf(value);
    each && Object.getPrototypeOf(each);
    each = Object.getPrototypeOf(each)
  )
    getters.push(
      ...Object.entries(Object.getOwnPropertyDescriptors(each)).flatMap(([name, descriptor]) =>
        'get' in descriptor && !Object.hasOwn(value, name) ? [name] : [],
      ),
    );
  const shown = getters
    .map((name): [string, unknown] => [name, value[name]])
    .filter(([, each]) => each !== undefined);
  return [
    ...Object.entries(value),
    ...shown,
    ...(value instanceof Opaque ? [['text', value.reveal()] as [string, unknown]] : []),
  ];
}
