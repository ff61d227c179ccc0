import type { NamingStrategy } from './options.js';

const capitalise = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);

const JOINERS: Readonly<Record<Extract<NamingStrategy, string>, (words: string[]) => string>> = {
  snake_case: (words) => words.join('_'),
  'kebab-case': (words) => words.join('-'),
  PascalCase: (words) => words.map(capitalise).join(''),
  SCREAMING_SNAKE_CASE: (words) => words.join('_').toUpperCase(),
  camelCase: (words) => words.map((word, index) => (index === 0 ? word : capitalise(word))).join(''),
};

/** The strategies that have a name. */
export const NAMING_STRATEGIES = Object.keys(JOINERS) as readonly NamingStrategy[];

/** Whether the value is a function, or the name of a strategy. */
export function isNamingStrategy(value: unknown): value is NamingStrategy {
  return typeof value === 'function' || NAMING_STRATEGIES.some((name) => name === value);
}

/** An acronym is one word, digits stay with the word before them, and leading underscores are kept. */
export function applyNaming(property: string, strategy: NamingStrategy | undefined): string {
  if (strategy === undefined) return property;
  if (typeof strategy === 'function') return strategy(property);
  const name = property.replace(/^_+/, '');
  const words = name.split(/[_-]+|(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u);
  return (
    property.slice(0, property.length - name.length) +
    JOINERS[strategy](words.map((word) => word.toLowerCase()))
  );
}
