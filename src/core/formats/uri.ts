import { isIpv6 } from './ip.js';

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

/** A URI with a host and one of these schemes, which are in lower case. */
export function isUrl(text: string, protocols: readonly string[]): boolean {
  const uri = parseUri(text);
  return uri !== undefined && protocols.includes(uri.scheme.toLowerCase()) && /^[^:]/.test(uri.host);
}
