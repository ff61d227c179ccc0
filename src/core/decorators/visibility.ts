import { SCOPE_OPTION, scoped, type ScopeOption } from '../metadata/records.js';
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

/** Written only when the `view` option names one of these. No effect on input. */
export function Views(...names: readonly [string, ...string[]]): FieldDecorator {
  const isSound = names.length > 0 && names.every(TEXT[1]);
  const faults = isSound
    ? []
    : ["@Views takes one name or more, and no options, as in @Views('admin', 'owner')."];
  return onField(faults, (record) => {
    record.views = [...names, ...record.views];
  });
}
