import { isHostname } from './hostname.js';
import { isIpv4, isIpv6 } from './ip.js';

const LONGEST_ADDRESS = 254;
const DOT_STRING = /^[\w!#$%&'*+/=?^`{|}~-]+(?:\.[\w!#$%&'*+/=?^`{|}~-]+)*$/;
const QUOTED_STRING = /^"(?:[ !#-[\]-~]|\\[ -~])*"$/;
const LONGEST_LABEL = 63;

/**
 * The shape of nearly every real address: runs of letters and digits, with one dot, hyphen, underscore or plus
 * between them. Too short for a label to be too long, such an address needs no second look.
 */
function isCommon(text: string): boolean {
  if (text.length > LONGEST_LABEL) return false;
  let inDomain = false;
  let inRun = false;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (((unit | 0x20) - 0x61) >>> 0 < 26 || (unit - 0x30) >>> 0 < 10) {
      inRun = true;
      continue;
    }
    const joins = unit === 0x2e || unit === 0x2d || (!inDomain && (unit === 0x40 || unit === 0x5f || unit === 0x2b));
    if (!inRun || !joins) return false;
    inDomain ||= unit === 0x40;
    inRun = false;
  }
  return inDomain && inRun;
}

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
