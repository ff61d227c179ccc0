import {
  EARLIEST,
  LATEST,
  parseDate,
  parseDateTime,
  parseLocalTime,
  tightened,
} from '../../formats/date-time.js';
import { LOCAL_DATE_TIME, zoneNamed } from '../../formats/zones.js';
import type { Decoder } from '../../walk/decoder.js';
import type { TypeNode } from '../node.js';
import { defineType, type Type } from '../type.js';
import { anyTextOf, badDate, dateNode, toDate, withDateCode } from './date.js';

/** Well within the years that can be spelt. */
const FAR = 6e13;
const LOCAL = new RegExp(LOCAL_DATE_TIME);

/** `t.dateIn`. */
export function dateIn(name: string): Type<Date> {
  return defineType((scope) => {
    const zone = typeof name === 'string' ? zoneNamed(name) : undefined;
    if (zone === undefined)
      return scope.fault(`t.dateIn needs the name of an IANA zone, such as 'Europe/Paris'.`);
    const date = dateNode(scope);
    if (scope.bson) return date;
    const inZone = (local: number, text: string, decoder: Decoder): unknown => {
      const [time, other] = zone(local);
      if (time !== undefined && other === undefined && time >= EARLIEST && time <= LATEST)
        return new Date(time);
      const reason = time === undefined ? 'skipped_time' : other === undefined ? undefined : 'repeated_time';
      return decoder.report(
        'invalid_format',
        decoder.echo(text, { format: 'date-time', ...(reason && { reason }) }),
      );
    };
    const node: TypeNode = {
      ...date,
      decode(value, decoder) {
        if (typeof value !== 'string') return date.decode(value, decoder);
        const day = scope.coerce || decoder.form ? parseDate(value) : NaN;
        if (!Number.isNaN(day)) return inZone(day, value, decoder);
        if (!LOCAL.test(value)) return date.decode(value, decoder);
        const meant = tightened(`${value}Z`) ?? '';
        const local = parseDateTime(meant);
        return Number.isNaN(local)
          ? badDate(value, 'date-time', decoder, meant)
          : inZone(local, value, decoder);
      },
      schema(builder) {
        const schema = date.schema(builder);
        const { anyOf = [{ format: 'date-time' }] } = schema;
        const forms = [...(anyOf as object[]), { pattern: LOCAL_DATE_TIME }];
        return builder.io === 'input' ? anyTextOf(forms) : schema;
      },
    };
    return withDateCode(node, (text) => {
      const times = zone(parseLocalTime(text));
      return times.length === 1 && Math.abs(times[0] as number) < FAR
        ? new Date(times[0] as number)
        : toDate(text);
    });
  });
}
