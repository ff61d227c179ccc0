/** Lists what the Mongoose under test calls public. */
import { EventEmitter } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import mongoose from 'mongoose';
import type * as TS from 'typescript';

const require = createRequire(import.meta.url);
const ts = require('typescript') as typeof TS;
const root = dirname(require.resolve('mongoose/package.json'));
const read = (...parts: string[]) => readFileSync(join(...parts), 'utf8');

type Declaration = TS.InterfaceDeclaration | TS.ClassDeclaration | TS.TypeAliasDeclaration;

/** By name. Those of the driver start with `mongodb.`, as they do in Mongoose's files. */
const declarations = new Map<string, Declaration[]>();

function collect(file: string, prefix: string) {
  const visit = (node: TS.Node): void => {
    if (!ts.isInterfaceDeclaration(node) && !ts.isClassDeclaration(node) && !ts.isTypeAliasDeclaration(node))
      return ts.forEachChild(node, visit);
    const name = `${prefix}${node.name?.text}`;
    declarations.set(name, [...(declarations.get(name) ?? []), node]);
  };
  const jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  visit(
    ts.createSourceFile(
      file,
      read(file),
      { languageVersion: ts.ScriptTarget.Latest, jsDocParsingMode },
      true,
    ),
  );
}

for (const file of readdirSync(join(root, 'types')))
  if (file.endsWith('.d.ts')) collect(join(root, 'types', file), '');
collect(
  ['node_modules', '..'].map((place) => join(root, place, 'mongodb/mongodb.d.ts')).find(existsSync)!,
  'mongodb.',
);

const unquoted = (node: TS.Node) => node.getText().replace(/['"]/g, '');
const namesOf = (members: readonly (TS.TypeElement | TS.ClassElement)[]) =>
  members.flatMap(({ name }) => (name ? unquoted(name) : []));

/** Bases that are not Mongoose's to document: Node's emitter, and what every command of the driver takes. */
const SHARED = [
  'NodeJS.EventEmitter',
  'events.EventEmitter',
  'mongodb.CommandOperationOptions',
  'mongodb.Abortable',
  'mongodb.BSONSerializeOptions',
];

function keysOf(type: TS.Node, prefix: string): string[] {
  if (ts.isTypeLiteralNode(type)) return namesOf(type.members);
  if (ts.isIntersectionTypeNode(type)) return type.types.flatMap((each) => keysOf(each, prefix));
  if (!ts.isTypeReferenceNode(type) && !ts.isExpressionWithTypeArguments(type))
    throw new Error(`Cannot list the keys of ${type.getText()}`);
  const name = (ts.isTypeReferenceNode(type) ? type.typeName : type.expression).getText();
  if (name !== 'Omit') return SHARED.includes(prefix + name) ? [] : membersOf(prefix + name);
  const [whole, omitted] = type.typeArguments!;
  return keysOf(whole!, prefix).filter(
    (key) =>
      !unquoted(omitted!)
        .split(/\s*\|\s*/)
        .includes(key),
  );
}

/** The keys of a type in Mongoose's .d.ts files, with those that it inherits. */
export function membersOf(name: string): string[] {
  const prefix = name.startsWith('mongodb.') ? 'mongodb.' : '';
  const found = declarations.get(name);
  if (!found) throw new Error(`Mongoose declares no ${name}`);
  return found.flatMap((each) =>
    ts.isTypeAliasDeclaration(each)
      ? keysOf(each.type, prefix)
      : [
          ...namesOf(each.members),
          ...(each.heritageClauses ?? []).flatMap(({ types }) =>
            types.flatMap((base) => keysOf(base, prefix)),
          ),
        ],
  );
}

/** Each class with the object that has its methods, and the files that document them. */
const CLASSES: Record<string, [holder: object, ...files: string[]]> = {
  Model: [mongoose.Model, 'model'],
  Document: [mongoose.Model.prototype, 'document', 'model'],
  Query: [mongoose.Query.prototype, 'query'],
  Aggregate: [mongoose.Aggregate.prototype, 'aggregate'],
  Schema: [mongoose.Schema.prototype, 'schema'],
  Connection: [mongoose.Connection.prototype, 'connection', 'drivers/node-mongodb-native/connection'],
};

/** The names under an `@api public` comment, which either says `@method` or stands before an assignment. */
function documentedIn(file: string): string[] {
  const comments = read(root, 'lib', `${file}.js`).matchAll(/\/\*\*([^]*?)\*\/\s*(?:[\w.]+\.([\w$]+) =)?/g);
  return [...comments]
    .filter(([, comment]) => comment!.includes('@api public'))
    .flatMap(([, comment, assigned]) =>
      [assigned ?? [], /@(?:method|function) (\S+)/.exec(comment!)?.[1] ?? []].flat(),
    );
}

function hasMethod(holder: object | null, name: string): boolean {
  if (holder === null || [Object.prototype, Function.prototype, EventEmitter.prototype].includes(holder))
    return false;
  const own = Object.getOwnPropertyDescriptor(holder, name);
  return own ? typeof own.value === 'function' : hasMethod(Object.getPrototypeOf(holder), name);
}

/** The methods that a class has at run time, and that are in its .d.ts file or are marked `@api public`. */
export function methodsOf(name: string): string[] {
  const [holder, ...files] = CLASSES[name]!;
  return [...membersOf(name), ...files.flatMap(documentedIn)].filter((each) => hasMethod(holder, each));
}
