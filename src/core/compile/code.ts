declare const IS_CODE: unique symbol;

/** A piece of JavaScript. Only {@link js} and the functions beside it make one, so no text gets in unquoted. */
export interface Code {
  readonly source: string;
  /** A brand that exists only in the type, so that no other object passes for code. */
  readonly [IS_CODE]: true;
}

const codeOf = (source: string): Code => ({ source }) as Code;

/** What code can be built from. */
export type Hole = Code | string | number | boolean | null;

/** The JavaScript for a piece of code, or the literal for a value. */
export function sourceOf(hole: Hole): string {
  if (typeof hole === 'string') return JSON.stringify(hole);
  if (typeof hole === 'object' && hole !== null) return hole.source;
  if (typeof hole === 'number' && (hole < 0 || Object.is(hole, -0))) return `(-${String(-hole)})`;
  return String(hole);
}

/** Builds code. A string put into it becomes a string literal, whatever it holds. */
export function js(template: TemplateStringsArray, ...holes: readonly Hole[]): Code {
  let source = template[0] ?? '';
  for (let index = 0; index < holes.length; index++)
    source += sourceOf(holes[index] ?? null) + (template[index + 1] ?? '');
  return codeOf(source);
}

/** A variable's name. `hint` may be any text, and is added only if it is all letters and digits. */
export function identifier(name: `c${string}`, hint: string): Code {
  const kept = /^[A-Za-z\d]{1,40}$/.test(hint) ? `_${hint}` : '';
  return codeOf(name + kept);
}

/** The pieces, with the separator between them. */
export function join(pieces: readonly Hole[], separator: Code): Code {
  return codeOf(pieces.map(sourceOf).join(sourceOf(separator)));
}

/** The test that all of these hold. Those that are known to are left out, and none may be an `||` without brackets. */
export function allOf(...tests: readonly (Code | true)[]): Code {
  return join(
    tests.filter((test) => test !== true),
    js` && `,
  );
}

/** The test that one of these holds. */
export function anyOf(tests: readonly Code[]): Code {
  return tests.length === 0 ? js`false` : join(tests, js` || `);
}

/** JSON text in the making: strings stand for themselves, and code for the string that it computes. */
export type Text = readonly (string | Code)[];

/** The code that concatenates the text, with neighbouring literals made one. */
export function concat(text: Text): Code {
  const pieces: (string | Code)[] = [''];
  for (const piece of text) {
    const last = pieces.at(-1);
    if (typeof piece === 'string' && typeof last === 'string') pieces[pieces.length - 1] = last + piece;
    else pieces.push(piece);
  }
  return join(pieces, js` + `);
}
