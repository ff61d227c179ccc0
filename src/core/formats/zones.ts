import { orUndefined } from '../values/or-undefined.js';
import { DAY } from './date-time.js';

/** A time of day with no zone, as `<input type="datetime-local">` sends it. */
export const LOCAL_DATE_TIME = String.raw`^\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(:\d\d(\.\d+)?)?$`;

/** Asking the engine takes microseconds, so this many answers are kept for each zone. */
const MOST_DAYS = 4096;

/** Gives the instants at which a zone's clocks showed a time: none if they skipped it, and two if they repeated it. */
export type Zone = (local: number) => number[];

/** The IANA zone of this name, if the engine knows it. */
export function zoneNamed(timeZone: string): Zone | undefined {
  const format = orUndefined(
    () => new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }),
  );
  if (format === undefined) return undefined;
  const offsetAt = (time: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(?:(.)(\d+):(\d+)(?::(\d+))?)?$/.exec(format.format(time)) ?? [];
    return (
      (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)) + 0
    );
  };
  const byDay = new Map<number, readonly number[]>();
  const offsetsAround = (day: number): readonly number[] => {
    const offsets = [...new Set([-1, 0, 1, 2].map((shift) => offsetAt((day + shift) * DAY)))];
    if (byDay.size >= MOST_DAYS) byDay.clear();
    byDay.set(day, offsets);
    return offsets;
  };
  return (local) => {
    if (Number.isNaN(local)) return [];
    const day = Math.floor(local / DAY);
    const offsets = byDay.get(day) ?? offsetsAround(day);
    if (offsets.length === 1) return [local - (offsets[0] as number)];
    return offsets.filter((offset) => offsetAt(local - offset) === offset).map((offset) => local - offset);
  };
}
