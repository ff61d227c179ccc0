import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import {
  Describe,
  Enum,
  Field,
  MaxLength,
  Min,
  Nullable,
  OmitIf,
  Optional,
  Output,
  ReadOnly,
  Rename,
  RequiredIf,
  Subtypes,
  t,
  Views,
  WriteOnly,
} from 'strict-mapper';

export enum Size {
  Small = 'small',
  Large = 'large',
}

@ApiSchema({ name: 'Place', description: 'Where a thing is' })
export class AddressDto {
  @Field() cityName!: string;
}

@Describe({ name: 'Item' })
export class ItemDto {
  @Field(t.int) @ReadOnly() id!: number;
  @Field() @MaxLength(9) @Output((self: ItemDto) => `https://cdn.example/${self.photoKey}`) photoKey!: string;
  @Field(t.decimal) price!: string;
  @Field() @Min(0, { exclusive: true }) weight!: number;
  @Enum(Size, { name: 'Size' }) size!: Size;
  @Field() @WriteOnly() @RequiredIf((self: ItemDto) => self.size === Size.Large) doorCode?: string;
  @Field() @Views('admin') @Optional() netCost?: number;
  @Field(AddressDto) @Nullable() madeIn!: AddressDto | null;
  @Field([String]) @Optional([]) @OmitIf((tags: string[]) => tags.length === 0) tags!: string[];
  @Field(String) get label(): string {
    return `${this.size} for ${this.price}`;
  }
}

export class Range {
  @Field() min!: number;
  @Field() @Optional() max?: number;
}

export class Search {
  @Field(t.int) @Min(1) @Optional(20) pageSize!: number;
  @Enum(Size, { each: true, name: 'Size' }) @Optional() sizes?: Size[];
  @Field(Range) @Nullable() @Optional() weight?: Range | null;
  @Field(t.dateIn('Europe/Paris')) @Optional() since?: Date;
  @Field([Range]) @Optional() bands?: Range[];
}

export class Ids {
  @Field(t.int) shopId!: number;
}

export class Tracing {
  @Field() requestId!: string;
}

export class Upload {
  @Field() @Rename('title') caption!: string;
  @Field(t.file({ maxBytes: 8, types: ['image/*'] })) photo!: File;
  @Field([t.file({ maxBytes: 8 })]) @Optional() extras?: File[];
}

export class Scan {
  @Field(t.bytes) page!: Uint8Array;
}

export class Page<T> {
  @Field([t.param(0)]) rows!: T[];
}

@Subtypes(() => ({ card: Card, cash: Cash }), { tag: 'type' })
export abstract class Payment {}
export class Card extends Payment {
  @Field() lastFour!: string;
}
export class Cash extends Payment {}

/** Classes that have not moved yet. */
export class Envelope {
  @ApiProperty() ok!: boolean;
}
export class Shelf {
  @ApiProperty({ type: () => [ItemDto] }) items!: ItemDto[];
  @ApiProperty() first!: ItemDto;
}

/** What a service gives, with more in it than a client may see. */
export class ItemRow {
  id = 1;
  photoKey = 'a.png';
  price = '2.50';
  weight = 1;
  size = Size.Small;
  doorCode = '1234';
  netCost = 1;
  madeIn = { cityName: 'Lyon' };
  tags = [];
}
