import { construct } from '../../models/instances/instantiate.js';
import { shallowCopyOf } from '../../models/instances/shallow-copy.js';
import { keyTreeOf } from '../../models/key-tree.js';
import { isVisible, type Catchall, type Field, type Model, type Visibility } from '../../models/model.js';
import { getKey, peek } from '../../values/keys.js';
import { accessorOf } from '../../values/lineage.js';
import { isObject, isThenable, type Class, type Dictionary } from '../../values/shapes.js';

const PLAIN = { views: [], isUnseen: false, hooks: undefined, outputNode: undefined, conditions: undefined };

/** Whether the server may have a value that it does not send. */
function isWithheld(member: Visibility & Pick<Field, 'hooks'>): boolean {
  return !isVisible(member, []) || member.hooks !== undefined;
}

/** A client reads what the server writes, and the reverse. Where the two ways differ, each gets a field. */
function mirrored(field: Field): Field[] {
  const { isRead, isWritten, views, hooks, node, outputNode, isOptional, makeDefault } = field;
  if (isRead && !isWithheld(field)) return [field];
  const reader: Field = {
    ...field,
    ...PLAIN,
    isRead: true,
    isWritten: false,
    node: outputNode ?? node,
    isOptional: isOptional || views.length > 0 || Boolean(hooks?.omitIf.length),
    // A default would pass for the value that the server has kept back.
    makeDefault: isWithheld(field) ? undefined : makeDefault,
  };
  const writer: Field = { ...field, ...PLAIN, isRead: false, isWritten: isRead, makeDefault: undefined };
  // A field that goes neither way stays, so that a patch with it can be told why not.
  return isWritten ? (isRead ? [reader, writer] : [reader]) : [writer];
}

function mirroredCatchall(catchall: Catchall | undefined): Catchall | undefined {
  return catchall && { ...catchall, isRead: catchall.isWritten, isWritten: catchall.isRead, views: [] };
}

/**
 * Makes instances on which these properties are as the server sent them, or else absent. A getter may work from fields
 * that a client is not sent, and an initializer would pass for the value that the server has kept back.
 */
function asSent(server: Model, properties: readonly string[], getters: readonly string[]): Model['creator'] {
  const { creator, blank } = server;
  const type = server.type as Class;
  return (fields: Dictionary): unknown => {
    const stored = Object.fromEntries(Object.entries(fields).filter(([key]) => !getters.includes(key)));
    const made = creator ? creator(stored) : Object.assign(construct(blank ?? type), stored);
    if (!isObject(made) || isThenable(made)) return made;
    const others = properties.filter((property) => !Object.hasOwn(stored, property));
    // Nothing can be taken from a frozen instance, so a copy stands in for it.
    const isStuck =
      !Object.isExtensible(made) && others.some((property) => peek(made, property) !== fields[property]);
    const instance = isStuck ? shallowCopyOf(made) : made;
    for (const property of others) {
      const [value, accessor] = [getKey(fields, property), accessorOf(type, property)];
      const set = (given: unknown): void => {
        Reflect.deleteProperty(instance, property);
        instance[property] = given;
      };
      Reflect.deleteProperty(instance, property);
      // An own property hides the class's accessor. One with a setter is hidden only until it is set.
      if (accessor)
        Reflect.defineProperty(instance, property, {
          configurable: true,
          ...(accessor.set ? { set } : { value, enumerable: value !== undefined }),
        });
    }
    return isStuck ? Object.freeze(instance) : instance;
  };
}

/** The server's model, as the other end of the API has it. */
export function clientModel(server: Model): Model {
  const fields = server.fields.flatMap(mirrored);
  const getters = fields.filter(({ isComputed }) => isComputed).map(({ property }) => property);
  const members = [...server.fields, server.rest, server.source].filter((member) => member !== undefined);
  const names = members.map(({ property }) => property);
  // A server-only property is no field here, and has only its lock.
  const withheld = [...names, ...(server.locks?.keys() ?? [])].filter(
    (name) =>
      getters.includes(name) || members.every((member) => member.property !== name || isWithheld(member)),
  );
  const tolerated = [...server.keys].filter(([, use]) => use === 'tolerated');
  return {
    ...server,
    ...(withheld.length > 0 && { creator: asSent(server, withheld, getters), blank: undefined }),
    fields,
    keys: keyTreeOf(fields, new Map(tolerated)),
    rest: mirroredCatchall(server.rest),
    source: mirroredCatchall(server.source),
    locks: undefined,
    permit: undefined,
    isClient: true,
  };
}
