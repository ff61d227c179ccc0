/** The scripts of `$where` and `$function`. They see stored documents, and only the server can tell what they read. */
import { Script } from 'node:vm';
import {
  allPaths,
  bsonTypeOf,
  modelOf,
  orUndefined,
  type TypeNode,
  type Dictionary,
} from '../../core/internal.js';
import { within } from '../../mongo/paths/layout.js';

/** A function for the server. It gives each object that holds a property under another key a getter that throws. */
const GUARD = `(function guard(value, renamed) {
  if (typeof value !== 'object' || value === null) return;
  for (const key of Object.keys(value)) guard(value[key], renamed);
  for (const [name, key] of renamed) {
    const get = () => { throw new Error(name + ' is stored as ' + key + ', and a script cannot be translated. Write the stored name, which mongo.path gives.'); };
    if (Object.hasOwnProperty.call(value, key) && !(name in value)) Object.defineProperty(value, name, { get, set: get });
  }
})`;

/** A script that fails where it reads a renamed property, however it came by the name. `$where` has its document as `this` and as `obj`. */
export function checkedScript(root: TypeNode, script: unknown, operator: string): unknown {
  const code = String(bsonTypeOf(script) === 'Code' ? (script as Dictionary).code : script);
  const renamed = within(root)
    .flatMap((node) => modelOf(node)?.fields ?? [])
    .flatMap((field) => allPaths(field).map(([key]) => [field.property, key]))
    .filter(([property, key]) => property !== key);
  if (renamed.length === 0 || code.includes(GUARD)) return script;
  const guard = `${GUARD}(${operator === '$where' ? '[this, obj]' : '[...arguments]'}, ${JSON.stringify(renamed)});`;
  const bare = code.replace(/;\s*$/, '');
  const isExpression = orUndefined(() => new Script(`(${bare}\n)`)) !== undefined;
  if (!isExpression) return `${guard}\n${code}`;
  return `function () { ${guard} return ((it) => typeof it === 'function' ? it.apply(this, arguments) : it)((${bare}\n)); }`;
}

const TEXT_OR_COMMENT = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\/\*[^]*?\*\/|\/\/.*/g;

/** The names that follow `this.` in a script. One that is missed is left to the guard. */
export const propertiesReadBy = (code: string): string[] =>
  code.replace(TEXT_OR_COMMENT, '').match(/(?<=(?<![\w$.])this\.)[\w$]+/g) ?? [];
