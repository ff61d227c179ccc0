/** Paths inside `$expr` and an update's pipeline. The values there are stored values, which Mongoose does not cast either. */
import {
  allPaths,
  DefinitionError,
  type Dictionary,
  getPath,
  isContainer,
  isList,
  isPlainObject,
  mapValues,
  modelOf,
  objectsIn,
  type TypeNode,
} from '../../core/internal.js';
import { within } from '../../mongo/paths/layout.js';
import { isNamesake } from '../binding/namesakes.js';
import { findStored, toStored } from '../binding/paths.js';
import { checkedScript } from './scripts.js';

/** Refuses words that may be properties stored under another name, where it cannot be told what they are a part of. */
export function refuseProperties(root: TypeNode, words: readonly string[], where: string): void {
  const models = words.length > 0 ? within(root).flatMap((node) => modelOf(node) ?? []) : [];
  const fields = models.flatMap((model) => model.fields);
  const keys = models.flatMap((model) =>
    model.fields
      .flatMap(allPaths)
      .filter(([key]) => !isNamesake(model, key))
      .flat(),
  );
  const property = words.find(
    (word) => !keys.includes(word) && fields.some((field) => field.property === word),
  );
  if (property !== undefined)
    throw new DefinitionError(
      `${root.name}: ${property} is stored under another name, and ${where} cannot be translated. Write the stored name, which mongo.path gives.`,
    );
}

function storedReference(root: TypeNode, text: string): string {
  const [, start = '', variable, path = ''] = /^(\$\$(\w+)\.|\$(?!\$))(.+)$/s.exec(text) ?? [];
  if (start === '') return text;
  if (variable === undefined || variable === 'ROOT' || variable === 'CURRENT')
    return start + toStored(root, path);
  refuseProperties(root, path.split('.'), `the path in ${text}`);
  return text;
}

/** The type of an operator's `input`, where that is a path. Anything else may be any part of the document. */
function typeOfInput(root: TypeNode, input: unknown): TypeNode {
  const isPath = typeof input === 'string' && /^\$(?!\$)/.test(input);
  return (isPath ? findStored(root, toStored(root, input.slice(1)))?.node : undefined) ?? root;
}

/** An aggregation expression, with stored paths for its references to fields. */
export function storedExpression(root: TypeNode, expression: unknown): unknown {
  if (typeof expression === 'string') return storedReference(root, expression);
  if (isList(expression)) return expression.map((each) => storedExpression(root, each));
  if (!isPlainObject(expression)) return expression;
  return mapValues(expression, (operand, key) => {
    if (key === '$literal') return operand;
    const { field = operand, input, sortBy } = Object(operand) as Dictionary;
    if (/^\$(?:get|set|unset)Field$/.test(key))
      refuseProperties(typeOfInput(root, input), [String(getPath(field, ['$literal']) ?? field)], key);
    if (key === '$sortArray') refuseProperties(root, Object.keys(sortBy ?? {}), key);
    const stored = storedExpression(root, operand);
    return key === '$function' && isPlainObject(stored)
      ? { ...stored, body: checkedScript(root, stored.body, key) }
      : stored;
  });
}

/** The names of the properties that a JSON Schema describes or requires, at any depth. */
export function namesInSchema(schema: unknown): string[] {
  return (objectsIn(schema, isContainer) as Dictionary[]).flatMap(({ properties, required }) => [
    ...Object.keys(properties ?? {}),
    ...(isList(required) ? required.map(String) : []),
  ]);
}

/** The fields that a stage sets or keeps. An object with no operator stands for the paths inside it. */
function storedFields(root: TypeNode, node: TypeNode | undefined, fields: Dictionary): Dictionary {
  return Object.fromEntries(
    Object.entries(fields).map(([given, value]) => {
      const path = node ? toStored(node, given) : given;
      const inner = node && findStored(node, path)?.node;
      if (isPlainObject(value) && !Object.keys(value).some((key) => key.startsWith('$')))
        return [path, storedFields(root, inner, value)];
      if (inner) refuseProperties(inner, builtKeysIn(value), 'an object that an expression builds');
      return [path, storedExpression(root, value)];
    }),
  );
}

/** The keys of the objects that an expression builds. The named arguments of operators, such as `input`, are not among them. */
function builtKeysIn(value: unknown): string[] {
  if (isList(value)) return value.flatMap(builtKeysIn);
  return Object.entries(isPlainObject(value) ? value : {}).flatMap(([key, part]) => {
    if (!key.startsWith('$')) return [key, ...builtKeysIn(part)];
    return builtKeysIn(isPlainObject(part) && key !== '$literal' ? Object.values(part) : part);
  });
}

/** An update that is a pipeline, with stored paths. */
export function storedPipeline(root: TypeNode, stages: readonly unknown[]): unknown[] {
  const storedStage = (body: unknown, name: string): unknown => {
    if (name === '$unset') return [body].flat().map((path) => toStored(root, String(path)));
    if (isPlainObject(body) && !name.startsWith('$replace')) return storedFields(root, root, body);
    const built = name === '$replaceRoot' ? (Object(body) as Dictionary).newRoot : body;
    refuseProperties(root, builtKeysIn(built), 'an object that an expression builds');
    return storedExpression(root, body);
  };
  return stages.map((stage) => (isPlainObject(stage) ? mapValues(stage, storedStage) : stage));
}
