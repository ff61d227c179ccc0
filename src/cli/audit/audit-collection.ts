import { Call, storedUuid, type JsonValue, type TypeLike } from '../../core/internal.js';
import type { Audit } from '../../mongo/audit/report.js';
import { mongoMapper } from '../../mongo/mongo-mapper.js';
import { mongoSettings } from '../../mongo/settings.js';
import type { CollectionSource } from '../arguments.js';
import { withCollection } from './connect.js';
import { driverFor, type Driver } from './driver.js';
import type { Report } from './report.js';
import type { Run } from './run.js';

/** Relaxed Extended JSON, except where that would round a Long or hide a UUID in base64. */
function jsonOf(id: unknown, { BSON }: Driver): JsonValue {
  const uuid =
    id instanceof BSON.Binary && id.sub_type === BSON.Binary.SUBTYPE_UUID ? storedUuid(id) : undefined;
  if (uuid !== undefined) return { $uuid: uuid };
  const exact = BSON.EJSON.stringify(id, { relaxed: false });
  const hasLargeLong = /"\$numberLong":"-?\d{16}/.test(exact);
  return JSON.parse(hasLargeLong ? exact : BSON.EJSON.stringify(id)) as JsonValue;
}

/** Audits or upgrades a collection on a server. */
export async function auditCollection(
  { uri, collection, upgrade }: CollectionSource,
  run: Run,
): Promise<Report> {
  const driver = driverFor(run.modelFile);
  const options = { ...run.options, bson: driver };
  // A faulty model is reported before any server is asked.
  new Call(mongoSettings(options)).entry(run.type);
  const reportOf = ({ groups, ...counts }: Audit): Report => ({
    ...counts,
    groups: groups.map((group) => {
      const ids = group.ids.map((id) => jsonOf(id, driver));
      return { ...group, examples: ids.map((id) => ({ id })) };
    }),
  });
  const onProgress = (audit: Audit): void => {
    run.advance(() => reportOf(audit));
  };
  const mongo = mongoMapper(options);
  return withCollection(uri, collection, driver, async (found) =>
    reportOf(
      await mongo[upgrade ? 'upgrade' : 'audit'](run.type as TypeLike, found, {
        onProgress,
        signal: run.signal,
      }),
    ),
  );
}
