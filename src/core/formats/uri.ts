import { VISIBLE_NON_ASCII } from '../values/text.js';
import { asciiHostname } from './hostname.js';
import { isIpv4, isIpv6 } from './ip.js';

// The URI is cut into parts, and each is held to one character class, so nothing backtracks far.
const PARTS = /^([A-Za-z][A-Za-z0-9+.-]*):(?:\/\/([^/?#]*))?([^#]*)(?:#([^]*))?$/;
const PATH = /^[\w.~!$&'()*+,;=:@/?%-]*$/;
const USER = /^[\w.~!$&'()*+,;=:%-]*$/;
const HOST_AND_PORT = /^(?:\[([^\]]*)\]|[\w.~!$&'()*+,;=%-]*)(?::\d*)?$/;
const FUTURE_ADDRESS = /^v[0-9a-f]+\.[\w.~!$&'()*+,;=:-]+$/i;
const BAD_ESCAPE = /%(?![0-9A-Fa-f]{2})/;

function parseUri(text: string): { scheme: string; host: string } | undefined {
  const [, scheme, authority = '', path = '', fragment = ''] = PARTS.exec(text) ?? [];
  if (scheme === undefined || BAD_ESCAPE.test(text) || !PATH.test(path) || !PATH.test(fragment))
    return undefined;
  const at = authority.lastIndexOf('@');
  const [host, address] = HOST_AND_PORT.exec(authority.slice(at + 1)) ?? [];
  if (host === undefined || !USER.test(authority.slice(0, Math.max(at, 0)))) return undefined;
  return address === undefined || isIpv6(address) || FUTURE_ADDRESS.test(address)
    ? { scheme, host }
    : undefined;
}

/** An absolute URI of RFC 3986. */
export function isUri(text: string): boolean {
  return parseUri(text) !== undefined;
}

const WEB_SCHEMES = ['http', 'https', 'ws', 'wss', 'ftp'];
const WEB_LABEL = /^(?=-*\w)[\w-]{1,63}$/;
const HIGHEST_PORT = 65_535;
/** What browsers leave as it is after the host, though RFC 3986 wants it escaped. */
const TOLERATED = /[[\]|^{}`]/g;

/** A name or an address that a browser could go to. Other schemes have hosts of their own kinds, such as a list of servers. */
function isWebHost(host: string): boolean {
  if (host.startsWith('[')) return isIpv6(host.slice(1, -1));
  const labels = host.replace(/\.$/, '').split('.');
  if (host.length > 254 || !labels.every((label) => WEB_LABEL.test(label))) return false;
  return !/^\d+$/.test(labels.at(-1) ?? '') || isIpv4(host) || URL.canParse(`http://${host}`);
}

/** The shape of most links: a host whose last label is letters, and no user, port or escape. */
const COMMON =
  /^https?:\/\/(?=[\w.-]{1,63}(?:[/?#]|$))(?:\w[\w-]*\.)*[a-z]+(?:[/?][\w.~!$&'()*+,;=:@/?-]*)?(?:#[\w.-]*)?$/;

/** A URL with a host and one of these schemes, which are in lower case. */
export function isUrl(text: string, protocols: readonly string[]): boolean {
  if (COMMON.test(text)) return protocols.includes(text[4] === 's' ? 'https' : 'http');
  const [start = ''] = /^[^/]*\/\/[^/?#]*/.exec(text) ?? [];
  const uri = parseUri(start + text.slice(start.length).replace(TOLERATED, '_'));
  const scheme = uri?.scheme.toLowerCase() ?? '';
  if (uri === undefined || !protocols.includes(scheme)) return false;
  const colon = uri.host.search(/:\d*$/);
  const [host, port] = colon < 0 ? [uri.host, ''] : [uri.host.slice(0, colon), uri.host.slice(colon + 1)];
  return host !== '' && Number(port) <= HIGHEST_PORT && (!WEB_SCHEMES.includes(scheme) || isWebHost(host));
}

/** A URL of the same shape in ASCII alone, by which one with letters of any script is judged. */
export function asciiUrl(text: string): string {
  const [, start = '', host = '', rest = text] =
    /^([^/]*\/\/(?:[^/?#@]*@)?)([^/?#:]*)([^]*)$/.exec(text) ?? [];
  const plain = (part: string): string => part.replace(VISIBLE_NON_ASCII, '_');
  return plain(start) + asciiHostname(host) + plain(rest);
}
