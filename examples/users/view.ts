import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Whoever has the token in `ADMIN_TOKEN` is an admin. A real app takes the role from the user that its guard has set. */
export function viewOf({ headers }: IncomingMessage): 'admin' | undefined {
  const token = process.env.ADMIN_TOKEN;
  if (!token) return undefined;
  return timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`))
    ? 'admin'
    : undefined;
}
