import { Email, Field, Min, OmitIf, Optional, Output, t, Trim } from 'strict-mapper';

/** A model whose API form is not its stored one. */
export class Shaped {
  @Field(t.dateIn('Europe/Paris')) startsAt!: Date;
  @Field(t.with(String, Trim(), Email())) contact!: string;
  @Field() @Output((self: Shaped) => `https://cdn.example/${self.photo}`) photo!: string;
  @Field()
  @Optional()
  @Min(0, { exclusive: true })
  @OmitIf((_, self: Shaped) => self.contact.startsWith('zoe'))
  share?: number;
}
