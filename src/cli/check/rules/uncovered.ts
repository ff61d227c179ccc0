import { decorating } from '../../edit/placement.js';
import { copy, decorator, printed } from '../../edit/snippet.js';
import { nameOf } from '../../syntax/heritage.js';
import { referencesIn } from '../../syntax/nodes.js';
import type { FieldFacts } from '../fields/field-facts.js';
import { inheritedDecorators } from '../fields/inherited-decorators.js';
import type { CheckRule } from './rule.js';

const HIDDEN = ['Ignore', 'ServerOnly'];

/** For each decorator that hides or guards a field, those that do at least as much. */
const COVERS = new Map([
  ['WriteOnly', ['WriteOnly', ...HIDDEN]],
  ['ReadOnly', ['ReadOnly', ...HIDDEN, 'CreatedAt', 'UpdatedAt']],
  ['WritableBy', ['WritableBy', 'ReadOnly', ...HIDDEN, 'CreatedAt', 'UpdatedAt']],
  ['Views', ['Views', 'WriteOnly', ...HIDDEN]],
  ['Output', ['Output', 'WriteOnly', ...HIDDEN]],
  ['OmitIf', ['OmitIf', 'WriteOnly', ...HIDDEN]],
  ['Ignore', HIDDEN],
  ['ServerOnly', HIDDEN],
]);

/** These hold in every representation, so a decorator with an `in` does less. */
const UNSCOPED = ['ServerOnly', 'WritableBy'];

function isCovered(name: string, field: FieldFacts): boolean {
  return (COVERS.get(name) ?? []).some((other) => {
    const use = field.find(other);
    return use !== undefined && (other === name || !UNSCOPED.includes(name) || use.args.length === 0);
  });
}

/** Finds a subclass's `@Field` that drops a decorator with which the base class hid or guarded the property. */
export const uncovered: CheckRule = {
  name: 'uncovered',
  field(field, { checker }) {
    const { member: owner } = field;
    if (!field.find('Field')) return undefined;
    const lost = inheritedDecorators(owner.parent, nameOf(owner), checker).filter(
      ({ name }, index, all) =>
        COVERS.has(name) && !isCovered(name, field) && all.findIndex((each) => each.name === name) === index,
    );
    if (lost.length === 0) return undefined;
    const again = lost.map(({ name, args }) => decorator(name, ...args.map(copy)));
    const shown = again.map((each) => printed(each)).join(' ');
    const isPortable = lost.every(({ args }) => args.flatMap(referencesIn).length === 0);
    // A field that the subclass turns from input only to output only, or back, was changed on purpose or not: we cannot tell.
    const isContrary = field.find('ReadOnly', 'WriteOnly', 'WritableBy') !== undefined;
    return {
      owner,
      problem: `is declared again with @Field, which drops the ${shown} of its base class`,
      advice: `Add ${shown}, or remove @Field.`,
      edits: isPortable && !isContrary ? [decorating(owner, again)] : undefined,
    };
  },
};
