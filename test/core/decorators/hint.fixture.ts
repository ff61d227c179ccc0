import { Field } from 'strict-mapper';

export class Wrong {
  // @ts-expect-error the test reads this error
  @Field(String) age!: number;
}
