/** A reason to stop that the user can fix. It is printed without a stack, and the exit status is 2. */
export class CommandError extends Error {}

/** The text to show for anything that was thrown, an `Error` or not. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
