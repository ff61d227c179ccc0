/** A reason to stop that the user can fix. It is printed without a stack, and the exit status is 2. */
export class CommandError extends Error {}
