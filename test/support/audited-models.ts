/** The source of the module that the tests of `audit` load. It logs, and keeps a timer, as an app's modules may. */
export const MODEL = `
import { Alias, Check, Field, Formerly, Min, Optional, Rename, ServerOnly, t, WriteOnly } from 'strict-mapper';

console.log('loaded');
setInterval(() => {}, 1000);

export class User {
  @Field(t.objectId) @Optional() @Rename('_id', { in: 'mongo' }) id?: string;
  @Field(String) @Alias('label', { in: 'mongo' }) fullName!: string;
  @Field(t.int) @Optional() @Min(0) @Formerly(Boolean, (done) => (done ? 5 : 0)) stage?: number;
  @Field([String]) @Optional() tags?: string[];
  @Field(t.record(t.int)) @Optional() @WriteOnly() pins?: Record<string, number>;
  @Field(t.json) @Optional() @ServerOnly() notes?: unknown;
}

export class Values {
  @Field(BigInt) @Check((value) => value === 9007199254740993n) long!: bigint;
  @Field(t.int) @Check((value) => value === 7) int!: number;
  @Field(Number) @Check((value) => value === 1e21) double!: number;
  @Field(t.decimal) @Check((value) => value === '9.90') price!: string;
  @Field([Date]) @Check((value) => value.map(Number).join() === '1500,-1000') dates!: Date[];
  @Field(t.uuid) @Check((value) => value === '3b241101-e2bb-4255-8caf-4136c566a962') key!: string;
  @Field(t.bytes) @Check((value) => value.join() === '1,2') bytes!: Uint8Array;
}

export class Throwing {
  @Field(String) @WriteOnly() @Check((pin) => { if (pin !== 'ok') throw new TypeError(pin); return true; }) pin!: string;
}

export class Session {
  @Field(String) @WriteOnly() @Rename('_id', { in: 'mongo' }) token!: string;
  @Field(t.int) hits!: number;
}

class Key {
  @Field(String) @WriteOnly() token!: string;
}
export class Grant {
  @Field(Key) _id!: Key;
  @Field(t.int) hits!: number;
}

// The first document that it converts presses Ctrl-C twice, as happens under npx.
let presses = 2;
export class Interrupting {
  @Field(t.int)
  @Formerly(Boolean, () => { while (presses-- > 0) process.kill(process.pid, 'SIGINT'); return 5; })
  stage!: number;
}

export class Faulty {
  @Field() untyped!: unknown;
}

export const options = { naming: (name) => name.toUpperCase() };
`;
