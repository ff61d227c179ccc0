import type { DateFault } from '../issues/issue.js';

const DATE = /^\d{4}-\d\d-\d\d$/;
const TIME = /^\d\d:\d\d:\d\d(?:\.\d+)?(?:[Zz]|[+-]\d\d:\d\d)$/;
const DATE_TIME = /^\d{4}-\d\d-\d\d[Tt]\d\d:\d\d:\d\d(?:\.\d+)?(?:[Zz]|[+-]\d\d:\d\d)$/;
/** In milliseconds. */
export const DAY = 86_400_000;
const MINUTE = 60_000;

/** The first instant of the year 0000. Four digits of year can spell those from here to {@link LATEST}. */
export const EARLIEST = -62_167_219_200_000;
/** The last instant of the year 9999. */
export const LATEST = 253_402_300_799_999;

/** The number that two digits spell. 528 takes the code of `0` off both: 48 × 10 + 48. */
function pair(text: string, at: number): number {
  return text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 528;
}

/** Midnight UTC of a day, or NaN if there is no such day. Unlike `Date.UTC`, right for years below 100. */
export function startOfDay(year: number, month: number, day: number): number {
  if (month < 1 || month > 12 || day < 1) return NaN;
  if (day > 28) {
    const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (day > (month === 2 ? (leap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1))) return NaN;
  }
  // Years that start in March put the leap day last. The extra 400 keep the year positive, and 865,565 is
  // the number of days from the start of that count to 1970.
  const y = year + (month > 2 ? 400 : 399);
  const dayOfYear = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  return (y * 365 + (y >> 2) - ((y / 100) | 0) + ((y / 400) | 0) + dayOfYear - 865_565) * DAY;
}

function dayIn(text: string): number {
  return startOfDay(pair(text, 0) * 100 + pair(text, 2), pair(text, 5), pair(text, 8));
}

/** Milliseconds from midnight UTC of the well-formed time at `at`, or NaN if a part is out of range. */
function timeIn(text: string, at: number, allowLeapSecond: boolean): number {
  const hour = pair(text, at);
  const minute = pair(text, at + 3);
  const second = pair(text, at + 6);
  let zone = text.length - 1;
  let offset = 0;
  if (text.charCodeAt(zone) <= 57) {
    zone -= 5;
    const hours = pair(text, zone + 1);
    const minutes = pair(text, zone + 4);
    if (hours > 23 || minutes > 59) return NaN;
    offset = (text[zone] === '-' ? -1 : 1) * (hours * 60 + minutes);
  }
  const minutes = hour * 60 + minute - offset;
  const lastSecond = allowLeapSecond && (minutes + 1440) % 1440 === 1439 ? 60 : 59;
  if (hour > 23 || minute > 59 || second > lastSecond) return NaN;
  let millis = 0;
  for (let index = at + 9; index < at + 12; index++)
    millis = millis * 10 + (index < zone ? text.charCodeAt(index) - 48 : 0);
  return minutes * MINUTE + second * 1000 + millis;
}

/** The instant of an RFC 3339 date and time, to the millisecond, or NaN. */
export function parseDateTime(text: string): number {
  const time = DATE_TIME.test(text) ? dayIn(text) + timeIn(text, 11, false) : NaN;
  return time >= EARLIEST && time <= LATEST ? time : NaN;
}

/** A date and time as databases and people write it: with a space for the T, without seconds, or with a shorter zone. */
export const LOOSE_DATE_TIME = String.raw`^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(?:[Zz]|UTC|GMT|([+-]\d\d)(?::?(\d\d))?)$`;
const LOOSE = new RegExp(LOOSE_DATE_TIME);

/** The same instant in RFC 3339, or undefined if the text is not of that looser form. */
export function tightened(text: string): string | undefined {
  const [, day, clock = '', seconds = ':00', hours = '+00', minutes = '00'] = LOOSE.exec(text) ?? [];
  return day && `${day}T${clock}${seconds}${hours}:${minutes}`;
}

const WHOLE_LOCAL_TIME = /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d)?$/;

/** A time with no zone and no fraction, as if it were in UTC, or NaN. */
export function parseLocalTime(text: string): number {
  if (!WHOLE_LOCAL_TIME.test(text)) return NaN;
  return (
    dayIn(text) +
    (pair(text, 11) * 60 + pair(text, 14)) * MINUTE +
    (text.length > 16 ? pair(text, 17) * 1000 : 0)
  );
}

/** Midnight UTC of an RFC 3339 date, or NaN. */
export function parseDate(text: string): number {
  return DATE.test(text) ? dayIn(text) : NaN;
}

/** A date and time of RFC 3339. Unlike {@link parseDateTime}, it allows a leap second. */
export function isDateTime(text: string): boolean {
  return DATE_TIME.test(text) && !Number.isNaN(dayIn(text) + timeIn(text, 11, true));
}

/** A time of RFC 3339, which must have a zone. */
export function isTime(text: string): boolean {
  return TIME.test(text) && !Number.isNaN(timeIn(text, 0, true));
}

/** Why the text is not a date of this format, if the cause is a common one. */
export function dateFault(text: string, format: 'date' | 'date-time'): DateFault | undefined {
  if (/^\d\d?([/.-])\d\d?\1\d{2,4}\b/.test(text)) return 'ambiguous_order';
  if (!DATE.test(text.slice(0, 10))) return undefined;
  if (Number.isNaN(dayIn(text))) return 'no_such_day';
  const rest = text.slice(10);
  if (format === 'date') return /^[Tt ]\d/.test(rest) ? 'unexpected_time' : undefined;
  if (rest === '') return 'missing_time';
  if (/^[Tt ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?$/.test(rest)) return 'missing_zone';
  if (/^ \d\d:\d\d/.test(rest)) return 'space_before_time';
  if (/^[Tt][\d:.]{8,30}(?:[+-]\d\d(?:\d\d)?| \d\d:\d\d| ?[A-Z]{3,4})$/.test(rest)) return 'bad_offset';
  return isDateTime(text) && pair(text, 17) === 60 ? 'leap_second' : undefined;
}

const PAIRS = Array.from({ length: 100 }, (_, value) => String(value).padStart(2, '0'));
const two = (value: number): string => PAIRS[value] ?? '';

/** What `toISOString` gives for an instant from {@link EARLIEST} to {@link LATEST}, several times faster. */
export function formatDateTime(time: number): string {
  const days = Math.floor(time / DAY);
  const clock = (time - days * DAY) | 0;
  const shifted = (days + 865_565) | 0;
  const dayOfEra = shifted % 146_097;
  const yearOfEra =
    ((dayOfEra - ((dayOfEra / 1460) | 0) + ((dayOfEra / 36_524) | 0) - ((dayOfEra / 146_096) | 0)) / 365) | 0;
  const dayOfYear = dayOfEra - (365 * yearOfEra + (yearOfEra >> 2) - ((yearOfEra / 100) | 0));
  const fromMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * fromMarch + 2) / 5) | 0) + 1;
  const month = fromMarch < 10 ? fromMarch + 3 : fromMarch - 9;
  const year = yearOfEra + ((shifted / 146_097) | 0) * 400 - (month > 2 ? 400 : 399);
  const millis = clock % 1000;
  return (
    `${two((year / 100) | 0)}${two(year % 100)}-${two(month)}-${two(day)}` +
    `T${two((clock / 3_600_000) | 0)}:${two(((clock / MINUTE) | 0) % 60)}:${two(((clock / 1000) | 0) % 60)}` +
    `.${two((millis / 10) | 0)}${String(millis % 10)}Z`
  );
}
