import type { ExecutionContext } from '@nestjs/common';
import { isList, type Call } from '../../core/internal.js';
import type { ViewChoice } from '../config/options.js';
import { requestOf } from './request-context.js';

/** The call, in the views that this choice comes to for a request. Null, such as the role of a guest, is no view. */
export function inViews(
  call: Call,
  choice: ViewChoice | undefined,
  context: ExecutionContext | undefined,
): Call {
  if (typeof choice !== 'function') return call.with({ view: choice });
  const picked: unknown = context && choice(requestOf(context), context);
  const view = isList(picked) ? picked.filter((name) => name !== null && name !== undefined) : picked;
  return call.with({ view: (view ?? undefined) as string | undefined });
}
