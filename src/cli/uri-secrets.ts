import { orUndefined } from '../core/internal.js';

const URI = /mongodb(?:\+srv)?:\/\/.*/is;
/** The options whose values are credentials, such as `proxyPassword` and a session token in `authMechanismProperties`. */
const SECRET_OPTION = /[?&;][^?&;=]*(?:pass|pwd|secret|token|properties)[^?&;=]*=([^&]*)/gi;
const MASK = '***';

/** Whether a connection string has credentials among its options. */
export const hasSecretOption = (uri: string): boolean => uri.search(SECRET_OPTION) >= 0;

function secretsOf(uri: string): string[] {
  const password = /^[^:]*:\/\/[^:]*:(.*)@/s.exec(uri)?.[1] ?? '';
  const options = [...uri.matchAll(SECRET_OPTION)].flatMap(([, value = '']) => [
    value,
    ...value.split(',').map((property) => property.replace(/^[^:]*:/, '')),
  ]);
  return [password, ...options].flatMap((text) => [text, orUndefined(() => decodeURIComponent(text)) ?? '']);
}

/** Masks each connection string among these arguments, in whatever place it was given, and its secrets on their own. */
export function withoutUriSecrets(text: string, args: readonly string[]): string {
  const uris = args.flatMap((argument) => URI.exec(argument) ?? []);
  return [...uris, ...uris.flatMap(secretsOf)]
    .filter((secret) => secret !== '')
    .sort((a, b) => b.length - a.length)
    .reduce((rest, secret) => rest.replaceAll(secret, MASK), text);
}
