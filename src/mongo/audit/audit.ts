import type { Call, Dictionary } from '../../core/internal.js';
import type { MongoMapper } from '../mapper-types.js';
import type { AuditedCollection, AuditOptions, Audit, Upgrade } from './report.js';
import { Scan } from './scan.js';
import { upgradeBatch } from './upgrade.js';

/**
 * The methods of a Mongo mapper that go through a whole collection.
 *
 * @param filterOf - Translates a filter, and adds a subtype's tag.
 */
export function auditors(
  call: Call,
  filterOf: (type: never, filter: never) => Dictionary,
): Pick<MongoMapper, 'audit' | 'upgrade'> {
  const filterFor = (type: unknown, options?: { readonly filter?: unknown }): Dictionary =>
    filterOf(type as never, (options?.filter ?? {}) as never);
  return {
    async audit(type: unknown, collection: AuditedCollection, options?: AuditOptions<unknown, Audit>) {
      const scan = new Scan('audit', call, type, collection, options);
      await scan.run(filterFor(type, options), async () => await options?.onProgress?.(scan.tally.report()));
      return scan.tally.report();
    },
    async upgrade(type: unknown, collection: AuditedCollection, options?: AuditOptions<unknown, Upgrade>) {
      const scan = new Scan('upgrade', call, type, collection, options);
      let upgraded = 0;
      const report = (): Upgrade => {
        const { groups, ...counts } = scan.tally.report();
        return { ...counts, upgraded, groups };
      };
      await scan.run(filterFor(type, options), async (outdated) => {
        upgraded += await upgradeBatch(scan, outdated);
        await options?.onProgress?.(report());
      });
      return report();
    },
  };
}
