const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)\.){3}(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;
const GROUP = /^[0-9A-Fa-f]{1,4}$/;
const LONGEST_IPV6 = 45;

/** Four decimal numbers up to 255, with no leading zeros. */
export function isIpv4(text: string): boolean {
  return IPV4.test(text);
}

/** An address of RFC 4291, which may have one `::` and may end in an IPv4 address. */
export function isIpv6(text: string): boolean {
  if (text.length > LONGEST_IPV6) return false;
  const tail = text.lastIndexOf(':') + 1;
  const halves = (isIpv4(text.slice(tail)) ? `${text.slice(0, tail)}0:0` : text).split('::');
  const groups = halves.flatMap((half) => (half === '' ? [] : half.split(':')));
  const complete = halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  return complete && groups.every((group) => GROUP.test(group));
}
