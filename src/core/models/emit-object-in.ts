import { join, js, type Code } from '../compile/code.js';
import { emitMatch } from '../compile/emit-match.js';
import { emitMembers } from '../compile/emit-members.js';
import type { Emitter } from '../compile/emitter.js';
import { otherKey } from '../json/other-key.js';
import { skipValue } from '../json/skip-value.js';
import { NULL } from '../json/structure.js';
import type { TypeNode } from '../types/node.js';
import { accessorOf } from '../values/lineage.js';
import { isObject, isPlainObject } from '../values/shapes.js';
import { emitConditions } from './emit-conditions.js';
import { dropIfUndefined } from './instantiate.js';
import type { Field, Model } from './model.js';
import { rejectsReadOnly, rejectsUnknown } from './policy.js';
import { draftOf, untoldBy } from './self.js';

/** V8 does not optimise the function of a wider model, which is then slower than the plain stages. */
const MOST_FIELDS = 500;

/** Whether each field is one ordinary key. Other models are left to the plain stages. */
export function isSimple({ fields, keys, isFlat, rest, source, isSpread, unstorable }: Model): boolean {
  const isOrdinary = (name: string): boolean => !(name in Object.prototype);
  const hasOwnKeys =
    isFlat && fields.length <= MOST_FIELDS && fields.every(({ property }) => isOrdinary(property));
  return (
    hasOwnKeys &&
    [...keys.keys()].every(isOrdinary) &&
    !rest &&
    !source &&
    !isSpread &&
    unstorable === undefined
  );
}

export function keyOf(field: Field): string {
  return field.paths[0]?.[0] ?? '';
}

/** Mirrors `instantiate`. An absent value is `F`. */
function emitInstance(emitter: Emitter, model: Model, values: ReadonlyMap<Field, Code>): Code {
  const { type, creator, blank } = model;
  const stored = model.fields.filter((field) => !field.isSynthetic);
  const target = emitter.local(type && !creator ? js`new ${emitter.constant(blank ?? type)}()` : js`{}`);
  // Only a codec or a default function can give undefined, which is not assigned.
  const isCertain = ({ isRead, isOptional, node }: Field): boolean =>
    isRead && !isOptional && node.kind !== 'unknown';
  for (const field of stored) {
    const read = values.get(field);
    const fallback = field.makeDefault && js`${emitter.constant(field.makeDefault)}()`;
    const value =
      read && fallback
        ? emitter.local(js`${read} === F ? ${fallback} : ${read}`)
        : (read ?? (fallback && emitter.local(fallback)));
    const guard = value && !isCertain(field) ? js`if (${value} !== F && ${value} !== undefined) ` : js``;
    if (value) emitter.line(js`${guard}${target}[${field.property}] = ${value};`);
  }
  if (model.hasConditions) {
    const [described, draft] = [emitter.constant(model), emitter.constant(draftOf)];
    const untold = js`${emitter.constant(untoldBy)}(${described}, ${target})`;
    emitConditions(
      emitter,
      values,
      type && !creator ? target : emitter.local(js`${draft}(${described}, ${target}, ${untold})`),
    );
  }
  if (type === undefined || blank) return target;
  const instance = creator ? emitter.convert(creator, target) : target;
  if (creator) emitter.failIf(js`!${emitter.constant(isObject)}(${instance})`);
  // From the last, since V8 can take back the newest key of an object cheaply.
  for (const { property } of stored.filter((field) => creator !== undefined || !isCertain(field)).reverse()) {
    const isUndefined = accessorOf(type, property) ? js`true` : js`${instance}[${property}] === undefined`;
    emitter.line(js`if (${isUndefined}) ${emitter.constant(dropIfUndefined)}(${instance}, ${property});`);
  }
  return instance;
}

function nullIsAbsent(emitter: Emitter, field: Field): boolean {
  return emitter.settings.nulls === 'absent' && !field.node.takesNull;
}

export function emitDecodeObject(emitter: Emitter, model: Model, node: TypeNode, input: Code): Code {
  const { settings } = emitter;
  const handOver = js`return ${emitter.handOver('decode', node, input)};`;
  emitter.line(js`if (typeof ${input} !== 'object' || ${input} === null) return F;`);
  const read = model.fields.filter(({ isRead }) => isRead);
  const load = (field: Field): Code => emitter.local(js`${input}[${keyOf(field)}]`);
  // Right after the first load, V8 knows the object's shape, and the test of its prototype is free.
  const raws = read.slice(0, 1).map(load);
  emitter.line(
    js`if (Object.getPrototypeOf(${input}) !== Object.prototype && !${emitter.constant(isPlainObject)}(${input})) ${handOver}`,
  );
  raws.push(...read.slice(1).map(load));
  const unread = [...model.keys].filter(([, use]) => use !== 'input');
  const refused = unread.filter(([, use]) => use === 'readOnly' && rejectsReadOnly(model, settings));
  for (const [key] of refused) emitter.failIf(js`${input}[${key}] !== undefined`);
  if (rejectsUnknown(model, settings)) {
    // Counting the keys is cheaper than looking each one up.
    const others = unread.filter((entry) => !refused.includes(entry)).map(([key]) => js`${input}[${key}]`);
    const mayLack = [...raws.filter((_, index) => read[index]?.isOptional), ...others];
    const expected = join(
      [
        read.filter(({ isOptional }) => !isOptional).length,
        ...mayLack.map((raw) => js`(${raw} === undefined ? 0 : 1)`),
      ],
      js` + `,
    );
    const count = emitter.local(js`0`);
    emitter.line(js`for (const key in ${input}) ${count}++;`);
    emitter.line(js`if (${count} !== ${expected}) ${handOver}`);
  }
  const values = emitter.inside(() =>
    read.map((field, index) => {
      const raw = raws[index] as Code;
      const isAbsent = nullIsAbsent(emitter, field)
        ? js`${raw} === undefined || ${raw} === null`
        : js`${raw} === undefined`;
      if (field.isOptional)
        return [
          field,
          emitter.choose(
            isAbsent,
            () => js`F`,
            () => emitter.decode(field.node, raw),
          ),
        ] as const;
      emitter.failIf(isAbsent);
      return [field, emitter.decode(field.node, raw)] as const;
    }),
  );
  return emitInstance(emitter, model, new Map(values));
}

export function emitReadObject(emitter: Emitter, model: Model, node: TypeNode): Code {
  const { settings } = emitter;
  const keys = [...model.keys.keys()];
  const unique = settings.duplicateKeys === 'reject';
  const skip = (): Code => js`p = ${emitter.constant(skipValue)}(s, p, ${emitter.depth}, ${unique});`;
  return emitMembers(emitter, node, '{', (loop) => {
    const values = new Map(
      model.fields.filter(({ isRead }) => isRead).map((field) => [field, emitter.local(js`F`)]),
    );
    const seen = Array.from({ length: Math.ceil(keys.length / 30) }, () => emitter.local(js`0`));
    const isStrict = rejectsUnknown(model, settings);
    const unknownKeys = isStrict || !unique ? js`undefined` : emitter.local(js`undefined`);
    const ownDepth = emitter.depth;
    loop(() => {
      const index = emitMatch(emitter, keys, true);
      emitter.block(js`if (${index} < 0)`, () => {
        const noted = isStrict || !unique ? unknownKeys : js`${unknownKeys} ??= s.keysAt(${ownDepth})`;
        const indexes = emitter.constant(new Map(keys.map((key, at) => [key, at])));
        emitter.line(js`${index} = ${emitter.constant(otherKey)}(s, p, ${indexes}, ${noted}); p = s.next;`);
      });
      emitter.line(js`else if (view.getUint8(p) <= 32) p = s.skipSpace(p);`);
      emitter.block(js`switch (${index})`, () => {
        for (const [at, key] of keys.entries()) {
          emitter.block(js`case ${at}:`, () => {
            const word = seen[Math.floor(at / 30)] as Code;
            emitter.line(
              js`if ((${word} & ${1 << (at % 30)}) !== 0) return F; ${word} |= ${1 << (at % 30)};`,
            );
            const [field, value] = [...values].find(([each]) => keyOf(each) === key) ?? [];
            if (field && value) {
              if (nullIsAbsent(emitter, field))
                emitter.line(js`if (view.getInt32(p, true) === ${NULL}) { p += 4; break; }`);
              emitter.line(js`${value} = ${emitter.read(field.node)};`);
            } else {
              emitter.line(
                model.keys.get(key) === 'readOnly' && rejectsReadOnly(model, settings)
                  ? js`return F;`
                  : skip(),
              );
            }
            emitter.line(js`break;`);
          });
        }
        emitter.line(js`default: ${isStrict ? js`return F;` : skip()}`);
      });
    });
    for (const [field, value] of values) if (!field.isOptional) emitter.failIf(js`${value} === F`);
    return emitInstance(emitter, model, values);
  });
}
