import { isDateTime, isTime, parseDate } from './date-time.js';
import { isEmail } from './email.js';
import { isHostname } from './hostname.js';
import { isIpv4, isIpv6 } from './ip.js';
import { isUri } from './uri.js';
import { isUuid } from './uuid.js';

/** The formats of JSON Schema that `@Format` checks. */
export type FormatName =
  'date-time' | 'date' | 'time' | 'duration' | 'email' | 'hostname' | 'ipv4' | 'ipv6' | 'uri' | 'uuid';

const CLOCK = String.raw`T(?:\d+H(?:\d+M(?:\d+S)?)?|\d+M(?:\d+S)?|\d+S)`;
const CALENDAR = String.raw`(?:\d+Y(?:\d+M(?:\d+D)?)?|\d+M(?:\d+D)?|\d+D)`;
const DURATION = new RegExp(String.raw`^P(?:${CALENDAR}(?:${CLOCK})?|${CLOCK}|\d+W)$`);

/** The test for each format. */
export const FORMATS: Readonly<Record<FormatName, (text: string) => boolean>> = {
  'date-time': isDateTime,
  date: (text) => !Number.isNaN(parseDate(text)),
  time: isTime,
  duration: (text) => DURATION.test(text),
  email: isEmail,
  hostname: isHostname,
  ipv4: isIpv4,
  ipv6: isIpv6,
  uri: isUri,
  uuid: isUuid,
};
