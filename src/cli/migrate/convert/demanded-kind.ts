import type { OldRule } from './old-rules.js';

/** A sort of value that a rule of class-validator may insist on. */
export type Kind = 'string' | 'number' | 'boolean' | 'date' | 'list' | 'object';

const KINDS: readonly (readonly [Kind | undefined, RegExp])[] = [
  ['number', /^(?:IsNumber|IsInt|Min|Max|IsPositive|IsNegative|IsDivisibleBy)$/],
  ['boolean', /^IsBoolean$/],
  ['date', /^(?:Is|Min|Max)Date$/],
  ['list', /^(?:IsArray$|Array)/],
  ['object', /^Is(?:NotEmpty)?Object$/],
  [
    undefined,
    /^(?:|Allow|(?:Not)?Equals|Validate\w*|Is(?:Optional|Defined|(?:Not)?(?:Empty|In)|Enum|Instance|Latitude|Longitude))$/,
  ],
];

/** The only kind of value that passes a rule. All but a few of class-validator's rules are for strings. */
export function kindDemandedBy({ name }: OldRule): Kind | undefined {
  const found = KINDS.find(([, pattern]) => pattern.test(name));
  return found ? found[0] : 'string';
}

/** The rules that say nothing but the type. */
export function isTypeRule({ name, args }: OldRule): boolean {
  const isBare = /^(?:undefined|\{\s*\})$/.test(args[0]?.getText() ?? '{}');
  return /^Is(?:String|Int|Boolean|Date|Array|Object)$/.test(name) || (name === 'IsNumber' && isBare);
}
