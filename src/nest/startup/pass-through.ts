/** Operators that cannot see a result. `tap` can, unless its function takes nothing. */
const BLIND =
  /^(?:\(0, ?[\w$.]+\.|[\w$]+\.)?(?:(?:timeout|catchError|finalize|retry|delay)\)?\(|tap\)?\(\s*(?:async\s*)?\(\)\s*=>)/;

/** The arguments of the call whose opening bracket stood just before this text, and where the call ends. */
function argumentsIn(source: string): { readonly args: string[]; readonly end: number } {
  const args = [''];
  let end = 0;
  for (let depth = 0; end < source.length && !(depth === 0 && source[end] === ')'); end++) {
    const character = source.charAt(end);
    depth += '([{'.includes(character) ? 1 : ')]}'.includes(character) ? -1 : 0;
    if (depth === 0 && character === ',') args.push('');
    else args.push(`${args.pop() ?? ''}${character}`);
  }
  return { args: args.map((each) => each.trim()).filter(Boolean), end: end + 1 };
}

function withoutBlindPipes(source: string): string {
  const [before = '', ...pieces] = source.split(/(?<=\.handle\(\))\s*\.pipe\(/);
  return pieces.reduce((all, piece) => {
    const { args, end } = argumentsIn(piece);
    return all + (args.every((each) => BLIND.test(each)) ? piece.slice(end) : `.pipe(${piece}`);
  }, before);
}

/** Whether an interceptor's source suggests that it returns `next.handle()` without looking at the result. */
export function looksPassThrough(interceptor: unknown): boolean {
  const holder: unknown = typeof interceptor === 'function' ? interceptor.prototype : interceptor;
  const source = String(Reflect.get(Object(holder), 'intercept'));
  const [head, next] = /^[^(]*\(\s*\w+\s*,\s*(\w+)\s*\)/.exec(source) ?? [];
  if (head === undefined || next === undefined) return false;
  const rest = withoutBlindPipes(source.slice(head.length)).replace(
    new RegExp(`(?:return|^\\s*=>)\\s*${next}\\s*\\.handle\\(\\)\\s*(?:[;}]|$)`, 'g'),
    '',
  );
  return !new RegExp(`\\b(?:${next}|arguments)\\b`).test(rest);
}
