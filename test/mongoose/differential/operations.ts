/** Generated operations in property names, each of which runs on any model. */
import { inspect } from 'node:util';
import type { Model } from 'mongoose';
import { idOf, valueOf, type Dice, type Property, type Root, type Shape } from './shapes.js';

export interface Operation {
  readonly name: string;
  readonly args: unknown;
  /** It could leave some document unreadable, so it may be refused whatever is stored. */
  readonly isRisky: boolean;
  /** The items of lists that it sets by their index. MongoDB would add one that is not there, and we leave the document. */
  readonly items: readonly string[];
  run(model: Model<any>): PromiseLike<unknown>;
}

interface Place {
  path: string;
  shape: Shape;
  property?: Property;
}

/** @param steps - What may stand for an item of a list. The empty step goes through all of them. */
function placesIn(shape: Shape, prefix: string, steps: string[]): Place[] {
  const into = (step: string, inner: Shape, property?: Property): Place[] => {
    const path = [prefix, step].filter(Boolean).join('.');
    return [
      ...(step ? [{ path, shape: inner, ...(property && { property }) }] : []),
      ...placesIn(inner, path, steps),
    ];
  };
  if (shape.kind === 'leaf' || shape.kind === 'set') return [];
  if (shape.kind === 'list') return steps.flatMap((step) => into(step, shape.item));
  if ('item' in shape) return into('x', shape.item);
  // A hand-written schema casts a case's own path only where the filter names the case.
  return shape.properties.flatMap((each) => into(each.name, each.shape, each));
}

const leafOf = (shape: Shape) => {
  const item = shape.kind === 'list' || shape.kind === 'set' ? shape.item : shape;
  return item.kind === 'leaf' ? item.leaf : undefined;
};
/** Mongoose changes its arguments. */
const copyOf = (value: any): any =>
  value instanceof Map
    ? new Map([...value].map(([key, item]) => [key, copyOf(item)]))
    : Array.isArray(value)
      ? value.map(copyOf)
      : value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOf(item)]))
        : value;

export class Operations {
  private count = 10;
  private isRisky = false;
  private items: string[] = [];

  constructor(
    private readonly dice: Dice,
    private readonly root: Root,
  ) {}

  document(_id = idOf(this.count++)) {
    return { _id, ...valueOf(this.dice, this.root) };
  }

  private byId() {
    return { _id: idOf(10 + this.dice.below(4)) };
  }

  private condition({ shape }: Place): unknown {
    const { dice } = this;
    const leaf = leafOf(shape);
    // Where an object may have any key, one with operators is refused.
    if (leaf === 'json') return 'a';
    if (shape.kind === 'record' || shape.kind === 'map') return { $type: 'object', $exists: true };
    const choices: (() => unknown)[] = [() => ({ $exists: dice.pick([true, false, 1, 0]) })];
    if ('item' in shape) {
      choices.push(() => ({ $size: dice.below(3) }));
      if (leaf)
        choices.push(
          () => valueOf(dice, shape),
          () => ({ $all: [valueOf(dice, shape.item)] }),
        );
      else choices.push(() => ({ $elemMatch: this.filter(shape.item, 1) }));
    }
    if (leaf) {
      const value = () => valueOf(dice, { kind: 'leaf', leaf });
      choices.push(
        value,
        value,
        () => ({ $ne: value() }),
        () => ({ [dice.pick(['$in', '$nin'])]: [value(), value()] }),
      );
      if (['int', 'number', 'date', 'decimal', 'cents', 'string', 'bigint'].includes(leaf))
        choices.push(() => ({
          [dice.pick(['$gt', '$lte'])]: leaf === 'int' ? Number(value()) + 0.5 : value(),
        }));
      if (leaf === 'string')
        choices.push(
          () => /^a/,
          () => ({ $not: /b$/ }),
          () => ({ $in: [/^a/, 'b'] }),
        );
    }
    return dice.pick(choices)();
  }

  filter(shape: Shape = this.root, depth = 0): any {
    const { dice } = this;
    if (depth === 0 && dice.chance(0.25))
      return { [dice.pick(['$or', '$nor', '$and'])]: dice.several(1, 2, () => this.filter(shape, 1)) };
    // A flattened object has no key of its own, and Mongoose casts nothing in a Map that is in a subdocument.
    const places = placesIn(shape, '', ['', '', '0']).filter(
      ({ property, path }) => !property?.isFlat && !(depth > 0 ? /\.x/ : /\..*\.x/).test(path),
    );
    return Object.fromEntries(
      dice
        .several(1, depth === 0 ? 2 : 1, () => dice.pick(places))
        .map((place) => [place.path, this.condition(place)]),
    );
  }

  private change({ path, shape, property }: Place): [string, unknown] {
    const { dice } = this;
    const choices: (() => [string, unknown])[] = [() => ['$set', valueOf(dice, shape)]];
    const leaf = shape.kind === 'leaf' && shape.leaf;
    if (!/\.(?:0|\$\[\])$/.test(path) && !(property && 'initial' in property))
      choices.push(() => {
        this.isRisky ||= property?.isOptional === false;
        return ['$unset', 1];
      });
    if (leaf === 'int' || leaf === 'number')
      choices.push(() => [dice.pick(['$inc', '$mul']), dice.pick([2, -3])]);
    if (leaf === 'cents' || leaf === 'decimal' || leaf === 'bigint')
      choices.push(() => ['$inc', valueOf(dice, shape)]);
    if (leaf === 'int' || leaf === 'date' || leaf === 'cents')
      choices.push(() => [dice.pick(['$min', '$max']), valueOf(dice, shape)]);
    if (shape.kind === 'list' || shape.kind === 'set') {
      const item = () => valueOf(dice, shape.item);
      choices.push(() => ['$pop', dice.pick([1, -1])]);
      if (shape.kind === 'list')
        choices.push(
          () => ['$push', item()],
          () => ['$push', { $each: [item(), item()], $position: 0, $slice: 3 }],
        );
      if (shape.item.kind === 'leaf')
        choices.push(
          () => ['$addToSet', dice.pick([item(), { $each: [item(), item()] }])],
          () => ['$pull', dice.pick([item(), { $in: [item()] }])],
          () => ['$pullAll', [item()]],
        );
      else choices.push(() => ['$pull', this.filter(shape.item, 1)]);
    }
    return dice.pick(choices)();
  }

  update() {
    const { dice } = this;
    const places = placesIn(this.root, '', ['0', '$[]']).filter(({ path }) => !/\$\[\].*\.0/.test(path));
    const update: any = {};
    const taken = new Set<string>();
    for (const place of dice.several(1, 2, () => dice.pick(places))) {
      if (taken.size === taken.add(place.path.split('.')[0]!).size) continue;
      const [operator, operand] = this.change(place);
      if (!['$unset', '$pull', '$pullAll', '$pop'].includes(operator))
        this.items.push(
          ...Array.from(place.path.matchAll(/\.0/g), ({ index }) => place.path.slice(0, index + 2)),
        );
      if (operator === '$set' && place.shape.kind === 'leaf' && dice.chance(0.3))
        update[place.path] = operand;
      else (update[operator] ??= {})[place.path] = operand;
    }
    if (this.root.isStamped && dice.chance(0.2)) (update.$set ??= {}).createdAt = new Date(5);
    return update;
  }

  /** A change to a document through its properties or `set`. It does nothing where the way to its place is absent. */
  private edit() {
    const { dice } = this;
    const { path, shape, property } = dice.pick(placesIn(this.root, '', ['0', '1']));
    // Mongoose loses some of what a document's `set` puts into a Map, and later changes to an item that it has put in a list.
    const ways = /\.x|\.\d$/.test(path) ? ['assign'] : ['set', 'assign'];
    if (property?.isOptional && !('initial' in property)) ways.push('clear');
    if (shape.kind === 'list') ways.push('push', 'push', 'shift', 'reverse');
    if (shape.kind === 'map') ways.push('put', 'put', 'delete');
    const way = dice.pick(ways);
    return {
      path,
      way,
      value: valueOf(dice, (way === 'push' || way === 'put') && 'item' in shape ? shape.item : shape),
    };
  }

  private static apply(document: any, { path, way, value }: { path: string; way: string; value: unknown }) {
    const at = (holder: any, step: string) => (holder instanceof Map ? holder.get(step) : holder?.[step]);
    const steps = path.split('.');
    const [holder, last] = [steps.slice(0, -1).reduce(at, document), steps.at(-1)!];
    const current = at(holder, last);
    if (holder === undefined || (Array.isArray(holder) && current === undefined)) return;
    if (way === 'set') document.set(path, value);
    else if (way === 'clear') holder[last] = undefined;
    else if (way === 'assign' && holder instanceof Map) holder.set(last, value);
    else if (way === 'assign') holder[last] = value;
    else if (way === 'put') current?.set('y', value);
    else if (way === 'delete') current?.delete('x');
    else current?.[way](...(way === 'push' ? [value] : []));
    // Mongoose does not see a list turned round.
    if (way === 'reverse' && current) document.markModified(path);
  }

  private read(): [string, unknown, (model: Model<any>, args: any) => PromiseLike<unknown>] {
    const { dice } = this;
    const keyed = placesIn(this.root, '', ['']).filter(
      ({ shape }) => shape.kind === 'leaf' && shape.leaf !== 'json',
    );
    const { path } = keyed.length > 0 ? dice.pick(keyed) : { path: '_id' };
    const args = {
      ...{
        filter: this.filter(),
        path,
        sort: { [path]: dice.pick([1, -1]), _id: 1 },
        lean: dice.chance(0.5),
      },
      select: dice.chance(0.3) ? dice.pick(['', '-']) + dice.pick(this.root.properties).name : '',
    };
    const found = (model: Model<any>, { filter, sort, select, lean }: any) =>
      model.find(filter).sort(sort).select(select).lean(lean);
    const [name, run] = dice.pick(
      Object.entries<(model: Model<any>, args: any) => PromiseLike<unknown>>({
        find: found,
        clone: async (model, given) => {
          const query = found(model, { ...given, select: '' });
          return [await query, await query.clone()];
        },
        cursor: async (model, given) => {
          const all = [];
          for await (const each of found(model, given)) all.push(each);
          return all;
        },
        count: (model, { filter }) => model.countDocuments(filter),
        distinct: (model, given) => model.distinct(given.path, given.filter),
      }),
    );
    return [name, args, run];
  }

  private write(): [string, unknown, (model: Model<any>, args: any) => PromiseLike<unknown>] {
    const { dice } = this;
    const counts = ({ matchedCount, upsertedCount }: any) => [matchedCount, upsertedCount];
    const edited = async (
      model: Model<any>,
      { filter, edits }: any,
      save: (document: any) => Promise<unknown>,
    ) => {
      const document = await model.findOne(filter);
      for (const round of document ? edits : []) {
        for (const each of round) Operations.apply(document, each);
        // Mongoose counts some edits that change nothing, such as taking from an empty list.
        if (this.root.isStamped) document.markModified('updatedAt');
        await save(document);
      }
      return document;
    };
    const edits = (rounds: number) => ({
      filter: this.byId(),
      edits: dice.several(1, rounds, () => dice.several(1, 2, () => this.edit())),
    });
    const { _id, ...replacement } = this.document();
    // In an upsert, Mongoose 8 does not cast all the fields of a nested subtype.
    const hasSubtypes = inspect(Object.values(replacement), { depth: null }).includes('kind:');
    return dice.pick<() => ReturnType<Operations['write']>>([
      () => ['create', this.document(), (model, given) => model.create(given)],
      () => ['insertMany', [this.document(), this.document()], (model, given) => model.insertMany(given)],
      () => [
        'updateOne',
        [this.byId(), this.update()],
        (model, [filter, update]) => model.updateOne(filter, update).then(counts),
      ],
      () => [
        'updateMany',
        [this.filter(), this.update()],
        (model, [filter, update]) => model.updateMany(filter, update).then(counts),
      ],
      () => [
        'findOneAndUpdate',
        [this.byId(), this.update(), { returnDocument: 'after', lean: dice.chance(0.5) }],
        (model, [filter, update, options]) => model.findOneAndUpdate(filter, update, options),
      ],
      () =>
        hasSubtypes
          ? this.write()
          : [
              'upsert',
              replacement,
              (model, { kind, ...given }) =>
                (model.discriminators?.[kind] ?? model)
                  .updateOne({ _id }, { $setOnInsert: given }, { upsert: true })
                  .then(counts),
            ],
      () => [
        'replaceOne',
        [this.byId(), replacement],
        (model, [filter, given]) => model.replaceOne(filter, given).then(counts),
      ],
      () => ['deleteMany', this.filter(), (model, filter) => model.deleteMany(filter)],
      () => [
        'bulkWrite',
        [
          { insertOne: { document: this.document() } },
          { updateMany: { filter: this.filter(), update: this.update() } },
        ],
        (model, given) => model.bulkWrite(given).then(counts),
      ],
      () => ['save', edits(2), (model, given) => edited(model, given, (document) => document.save())],
      () => ['save', edits(2), (model, given) => edited(model, given, (document) => document.save())],
      // Mongoose misses later changes to a subdocument that `bulkSave` has added.
      () => [
        'bulkSave',
        edits(1),
        (model, given) => edited(model, given, (document) => model.bulkSave([document])),
      ],
    ])();
  }

  next(): Operation {
    [this.isRisky, this.items] = [false, []];
    const [name, args, run] = this.dice.chance(0.3) ? this.read() : this.write();
    return {
      name,
      args,
      isRisky: this.isRisky,
      items: this.items,
      run: async (model) => run(model, copyOf(args)),
    };
  }
}
