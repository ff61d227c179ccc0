/** The changes that a writer can make to an order, each as code on an object and as operators. */
import { createHash } from 'node:crypto';
import {
  address,
  Card,
  Cash,
  Email,
  Item,
  Line,
  make,
  Memo,
  Order,
  Parcel,
  Phone,
  Pickup,
  Post,
} from './models.js';

export interface Edit {
  readonly name: string;
  /** Runs on an instance or on a hydrated document. */
  readonly apply: (order: any) => unknown;
  readonly operators: object;
  readonly filter?: object;
}

/** Makes a value of one of a field's cases, which is unlike any that was made from another text. */
type Maker = (text: string, isOtherCase: boolean) => any;

const idOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 24);
const payment: Maker = (name, other) =>
  other ? make(Cash, { name, currency: 'EUR' }) : make(Card, { name, number: '4242' });
const delivery: Maker = (name, other) =>
  other ? make(Pickup, { name, shop: 'Corner' }) : make(Post, { name, carrier: 'Mail' });
const contact: Maker = (name, other) =>
  other ? make(Email, { name, mailbox: 'inbox' }) : make(Phone, { name, digits: '555' });
const memo: Maker = (text) => make(Memo, { text, author: text });

const OBJECTS: Record<string, Maker> = {
  ...{ address, pickup: address, sender: address, billing: address },
  ...{ memo, payment, delivery, contact },
};
export const LISTS: Record<string, Maker> = {
  lines: (name) => make(Line, { name, id: idOf(name) }),
  steps: (name) => make(Item, { name }),
  parcels: (name) => make(Parcel, { label: make(Item, { name }) }),
  ...{ refunds: payment, attempts: delivery, copies: contact },
};
const DICTIONARIES = ['depots', 'places', 'scores'];
export const OPTIONAL = 'address sender billing memo steps depots places tags payment delivery contact'.split(
  ' ',
);
export const FIELDS = ['title', 'count', 'tags', ...DICTIONARIES, ...Object.keys({ ...OBJECTS, ...LISTS })];

function valueOf(field: string, text: string, other: boolean): unknown {
  const item = LISTS[field];
  if (item) return [other, other, !other].map((each, index) => item(`${text}${index}`, each));
  if (field === 'tags') return new Set([text, 'b']);
  if (!DICTIONARIES.includes(field)) return OBJECTS[field]?.(text, other) ?? text;
  const entries = ['a', 'b'].map((key) => [key, field === 'scores' ? 1 : address(text + key)] as const);
  return field === 'depots' ? Object.fromEntries(entries) : new Map(entries);
}

export function orderOf(id: string, count: number, absent: readonly string[], other: boolean): Order {
  const values = FIELDS.filter((field) => !absent.includes(field)).map((field) => [
    field,
    valueOf(field, 'first', other),
  ]);
  return make(Order, { pickup: null, ...Object.fromEntries(values), id, count });
}

const at = (value: any, keys: readonly string[]): any =>
  keys.reduce((part, key) => (part instanceof Map ? part.get(key) : part?.[key]), value);

function assign(path: string, value: () => unknown): Edit {
  const keys = path.split('.');
  const key = keys.pop()!;
  const isRemoval = value() === undefined;
  return {
    name: `${isRemoval ? 'remove' : 'set'} ${path}`,
    operators: isRemoval ? { $unset: { [path]: true } } : { $set: { [path]: value() } },
    apply(order) {
      const holder = at(order, keys);
      if (holder instanceof Map) return isRemoval ? holder.delete(key) : holder.set(key, value());
      return isRemoval && keys.join() === 'depots'
        ? Reflect.deleteProperty(holder, key)
        : (holder[key] = value());
    },
  };
}

const remove = (path: string): Edit => assign(path, () => undefined);

/** A change to each text of an object, and to the one that it may lack. */
function partEdits(path: string, value: object | null | undefined, text: string): Edit[] {
  if (!value) return [];
  const keys = Object.keys(value).filter((key) => key !== 'name' && typeof at(value, [key]) === 'string');
  const optional = 'city' in value ? [assign(`${path}.zip`, () => text), remove(`${path}.zip`)] : [];
  return [...keys.map((key) => assign(`${path}.${key}`, () => text)), ...optional];
}

export const itemIn = (item: Item | Parcel): Item => ('label' in item ? item.label : item);

function listEdits(field: string, list: (Item | Parcel)[], text: string, other: boolean): Edit[] {
  const added = (): unknown => LISTS[field]!(text, other);
  const inner = field === 'parcels' ? 'label.' : '';
  const whole = (name: string, apply: Edit['apply']): Edit => {
    const copy = { [field]: [...list] };
    apply(copy);
    return { name: `${name} ${field}`, apply, operators: { $set: copy } };
  };
  const marks = list.map((item, index): Edit => {
    const { name } = itemIn(item);
    return {
      ...assign(`${field}.${index}.${inner}mark`, () => `${name} by ${text}`),
      filter: { [`${field}.${inner}name`]: name },
      operators: { $set: { [`${field}.$.${inner}mark`]: `${name} by ${text}` } },
    };
  });
  return [
    ...marks,
    ...marks,
    {
      name: `push ${field}`,
      apply: (order) => order[field].push(added()),
      operators: { $push: { [field]: added() } },
    },
    {
      name: `unshift ${field}`,
      apply: (order) => order[field].unshift(added()),
      operators: { $push: { [field]: { $each: [added()], $position: 0 } } },
    },
    whole('splice', (order) => order[field].splice(0, 1)),
    whole('pull', ({ [field]: own }) =>
      own.length > 0 && own.pull && own[0].$isSubdocument ? own.pull(own[0]) : own.shift(),
    ),
    whole('pop', (order) => order[field].pop()),
    // In place, since Mongoose 8 keeps the old indexes of subdocuments that are assigned in another order.
    whole('reverse', (order) => order[field].reverse()),
    ...(list.length > 1
      ? [
          whole('swap', ({ [field]: own }) => ([own[0], own[1]] = [own[1], own[0]])),
          assign(`${field}.1`, added),
        ]
      : []),
  ];
}

function entryEdits(field: string, dictionary: unknown, text: string): Edit[] {
  return ['a', 'b', 'c'].flatMap((key) => [
    assign(`${field}.${key}`, () => (field === 'scores' ? text.charCodeAt(0) : address(text))),
    remove(`${field}.${key}`),
    ...(field === 'scores' ? [] : partEdits(`${field}.${key}`, at(dictionary, [key]), text)),
  ]);
}

/** Each sum is in range by itself. Only a first edit calls `$inc`, since Mongoose would send its amount again with a later one. */
function countEdits(count: number, isFirst: boolean): Edit[] {
  return [2, -2, 3, -3, 2 ** 52, -(2 ** 52)]
    .filter((amount) => Number.isSafeInteger(count + amount))
    .map((amount) => ({
      name: `add ${amount}`,
      apply: (order: Order & { $inc?: (path: string, by: number) => unknown }) =>
        order.$inc && isFirst ? order.$inc('count', amount) : (order.count += amount),
      operators: { $inc: { count: amount } },
    }));
}

function tagEdits(text: string): Edit[] {
  return [
    { name: 'add a tag', apply: ({ tags }) => tags.add(text), operators: { $addToSet: { tags: text } } },
    { name: 'delete a tag', apply: ({ tags }) => tags.delete('b'), operators: { $pull: { tags: 'b' } } },
  ];
}

/** What can be done to a field of the order as a writer has it. */
export function editsOf(order: Order, field: string, text: string, other: boolean): Edit[] {
  const value = at(order, [field]);
  if (field === 'count') return countEdits(value, text.endsWith('0'));
  const whole = [
    assign(field, () => valueOf(field, text, other)),
    ...(OPTIONAL.includes(field) ? [remove(field)] : []),
    ...(field === 'pickup' ? [assign(field, () => null)] : []),
  ];
  if (value === undefined || field === 'title') return whole;
  if (field === 'tags') return [...whole, ...tagEdits(text)];
  if (field in LISTS) return [...whole, ...listEdits(field, value, text, other)];
  return [...whole, ...(field in OBJECTS ? partEdits : entryEdits)(field, value, text)];
}
