import { VISIBLE_NON_ASCII } from '../values/text.js';
import { asciiHostname, isHostname } from './hostname.js';
import { isIpv4, isIpv6 } from './ip.js';

const LONGEST_ADDRESS = 254;
const DOT_STRING = /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*$/;
const QUOTED_STRING = /^"(?:[ !#-[\]-~]|\\[ -~])*"$/;
const LONGEST_LABEL = 63;
/** Even if each letter is a label of its own, so many stay within the longest address once they are encoded. */
const LONGEST_LATIN = 48;
/** The shape of nearly every real address. If it is too short for a label to be too long, it needs no second look. */
const COMMON = /^[\w+-]+(?:\.[\w+-]+)*@[A-Za-z0-9]+(?:[.-][A-Za-z0-9]+)*$/;

const isCommon = (text: string): boolean => text.length <= LONGEST_LABEL && COMMON.test(text);

/** A mailbox of RFC 5321. */
export function isEmail(text: string): boolean {
  if (isCommon(text)) return true;
  const at = text.lastIndexOf('@');
  if (at < 1 || text.length > LONGEST_ADDRESS) return false;
  const local = text.slice(0, at);
  const domain = text.slice(at + 1);
  if (!DOT_STRING.test(local) && !QUOTED_STRING.test(local)) return false;
  if (!domain.startsWith('[') || !domain.endsWith(']')) return isHostname(domain);
  return domain.startsWith('[IPv6:') ? isIpv6(domain.slice(6, -1)) : isIpv4(domain.slice(1, -1));
}

/** As `COMMON`, with the small letters of Latin-1, in labels so short that none can be too long once it is encoded. */
const COMMON_LATIN =
  /^[\wà-öø-ÿ+-]+(?:\.[\wà-öø-ÿ+-]+)*@(?!(?:[^.]*\.)*[^.]{15})[a-z0-9à-öø-ÿ]+(?:[.-][a-z0-9à-öø-ÿ]+)*$/;

/** A mailbox of RFC 6531, which may have letters of any script on both sides. */
export function isInternationalEmail(text: string): boolean {
  if (isCommon(text) || (text.length <= LONGEST_LATIN && COMMON_LATIN.test(text))) return true;
  const at = text.lastIndexOf('@') + 1;
  return isEmail(text.slice(0, at).replace(VISIBLE_NON_ASCII, 'x') + asciiHostname(text.slice(at)));
}
