import { construct } from '../../models/instances/instantiate.js';
import { keyTreeOf } from '../../models/key-tree.js';
import type { Catchall, Field, Model } from '../../models/model.js';
import { isObject, type Class, type Dictionary } from '../../values/shapes.js';

const PLAIN = { views: [], isUnseen: false, hooks: undefined, outputNode: undefined, conditions: undefined };

/** A client reads what the server writes, and the reverse. Where the two ways differ, each gets a field. */
function mirrored(field: Field): Field[] {
  const { isRead, isWritten, views, hooks, node, outputNode, isOptional, makeDefault } = field;
  if (isRead && isWritten && views.length === 0 && !hooks) return [field];
  const reader: Field = {
    ...field,
    ...PLAIN,
    isRead: true,
    isWritten: false,
    node: outputNode ?? node,
    isOptional: isOptional || views.length > 0 || Boolean(hooks?.omitIf.length),
    // A default would pass for the value that the server has kept back.
    makeDefault: views.length > 0 || hooks?.output || hooks?.isOwnOmission ? undefined : makeDefault,
  };
  const writer: Field = { ...field, ...PLAIN, isRead: false, isWritten: true, makeDefault: undefined };
  return [...(isWritten ? [reader] : []), ...(isRead ? [writer] : [])];
}

function mirroredCatchall(catchall: Catchall | undefined): Catchall | undefined {
  return catchall && { ...catchall, isRead: catchall.isWritten, isWritten: catchall.isRead, views: [] };
}

/** A getter may work from fields that a client is not sent, so the server's value takes its place on the instance. */
function withGetterValues({ type, creator }: Model, getters: readonly string[]): Model['creator'] {
  return (fields: Dictionary): unknown => {
    const stored = Object.fromEntries(Object.entries(fields).filter(([key]) => !getters.includes(key)));
    const instance = creator ? creator(stored) : Object.assign(construct(type as Class), stored);
    for (const property of getters)
      if (isObject(instance) && Object.hasOwn(fields, property))
        Reflect.defineProperty(instance, property, {
          value: fields[property],
          enumerable: true,
          configurable: true,
        });
    return instance;
  };
}

/** The server's model, as the other end of the API has it. */
export function clientModel(server: Model): Model {
  const fields = server.fields.flatMap(mirrored);
  const getters = fields.filter(({ isComputed }) => isComputed).map(({ property }) => property);
  const tolerated = [...server.keys].filter(([, use]) => use === 'tolerated');
  return {
    ...server,
    ...(getters.length > 0 && { creator: withGetterValues(server, getters), blank: undefined }),
    fields,
    keys: keyTreeOf(fields, new Map(tolerated)),
    rest: mirroredCatchall(server.rest),
    source: mirroredCatchall(server.source),
    locks: undefined,
    permit: undefined,
    isClient: true,
  };
}
