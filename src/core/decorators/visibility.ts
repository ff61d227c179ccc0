import { SCOPE_OPTION, scoped, type ScopeOption } from '../metadata/records.js';
import { listLock } from '../metadata/store.js';
import { optionFaults, TEXT } from '../options/option-faults.js';
import type { FieldDecorator } from './decorator-types.js';
import { addTo, bare, onField } from './record-with.js';

/** A decorator that is written bare, or with the representations that it applies in. */
export type ScopedFlag = FieldDecorator & ((options?: ScopeOption) => FieldDecorator);

function flag(label: string, list: 'readOnly' | 'writeOnly' | 'ignore'): ScopedFlag {
  return bare((options?: ScopeOption) =>
    addTo(list, scoped(true, options), optionFaults(label, options, SCOPE_OPTION)),
  );
}

/** Output only. Its key in input is dropped or refused, by the `readOnly` option. Storage still reads it. */
export const ReadOnly: ScopedFlag = flag('@ReadOnly', 'readOnly');

/** Input only, and never echoed in an issue. Storage still writes it. */
export const WriteOnly: ScopedFlag = flag('@WriteOnly', 'writeOnly');

/** Neither read nor written. */
export const Ignore: ScopedFlag = flag('@Ignore', 'ignore');

/** Kept by every storage mapper. No other mapper reads, writes or describes it, whatever its representation. */
export const ServerOnly: FieldDecorator & (() => FieldDecorator) = bare((extra?: unknown) =>
  onField(optionFaults('@ServerOnly', extra, {}), (record) => {
    record.serverOnly = true;
    listLock([]);
  }),
);

function viewFaults(label: string, names: readonly unknown[]): string[] {
  const isSound = names.length > 0 && names.every(TEXT[1]);
  return isSound
    ? []
    : [`${label} takes one name or more, and no options, as in ${label}('admin', 'owner').`];
}

/** Written only when the `view` option names one of these. No effect on input. */
export function Views(...names: readonly [string, ...string[]]): FieldDecorator {
  return onField(viewFaults('@Views', names), (record) => {
    record.views = [...names, ...record.views];
  });
}

/**
 * Read-only, unless the `view` option names one of these. Null in a patch is a write, and so is replacing or removing
 * what holds the field.
 *
 * @example
 * class Account { \@Field(t.int) \@Optional(100) \@WritableBy('admin') limit!: number; }
 */
export function WritableBy(...views: readonly [string, ...string[]]): FieldDecorator {
  return onField(viewFaults('@WritableBy', views), (record) => {
    record.writableBy = [...views, ...record.writableBy];
    listLock(views);
  });
}
