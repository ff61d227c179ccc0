import { Body, Controller, Delete, Get, HttpCode, Param, Patch, Post, Query } from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse, getSchemaPath } from '@nestjs/swagger';
import { t, type PatchOf } from 'strict-mapper';
import { FormBody, HeaderParams, JsonBody, ParseAsPipe, Returns } from 'strict-mapper/nest';
import {
  Envelope,
  Ids,
  ItemDto,
  ItemRow,
  Page,
  Payment,
  Range,
  Scan,
  Search,
  Shelf,
  Size,
  Tracing,
  Upload,
} from './shop.dto.js';

const item = () => Object.assign(new ItemDto(), new ItemRow());
const SizeType = t.enum(Size, { name: 'Size' });

/** Every kind of argument and of answer. */
@Controller()
@ApiExtraModels(ItemDto, Envelope)
export class ShopController {
  @Post('items') @Returns(ItemDto) create(@Body() given: ItemDto): ItemDto {
    return Object.assign(given, { id: 2 });
  }

  @Post('items/import') @Returns([ItemDto], { status: 202 }) import(
    @JsonBody([ItemDto], { optional: true }) items?: ItemDto[],
  ) {
    return (items ?? []).map((each) => Object.assign(each, { id: 3 }));
  }

  @Get('items') @Returns(t.json) search(@Query() search: Search, @Query('price') price: Range) {
    return JSON.parse(JSON.stringify({ search, price }));
  }

  @Get('shops/:shopId/items') @Returns(t.generic(Page, ItemDto), { view: 'admin' }) list(
    @Param() _: Ids,
    @HeaderParams() __: Tracing,
  ) {
    return { rows: [new ItemRow()] };
  }

  @Get('items/:id') @Returns(ItemDto) one(
    @Param('id', new ParseAsPipe(t.int)) _: number,
    @Query('sizes', new ParseAsPipe([SizeType], { optional: true })) __: Size[] | undefined,
  ): ItemRow {
    return new ItemRow();
  }

  @Patch('items/:id') @Returns(ItemDto) change(
    @Param('id') _: number,
    @JsonBody(t.patch(ItemDto)) changes: PatchOf<ItemDto>,
  ) {
    return { ...new ItemRow(), ...changes };
  }

  @Delete('items/:id') @HttpCode(204) remove(@Param('id') _: number): void {
    return undefined;
  }

  @Post('names') @Returns([String]) name(@Body('name') name: string, @Body('range') range: Range) {
    return [name, String(range.min)];
  }

  @Post('payments') @Returns(Payment) pay(@Body() payment: Payment) {
    return payment;
  }

  @Post('ranges') @Returns(Range) range(@FormBody() range: Range) {
    return range;
  }

  @Post('photos') @Returns([String]) async upload(@Body() { caption, photo, extras = [] }: Upload) {
    return [caption, photo.name, await photo.text(), ...extras.map(({ name }) => name)];
  }

  @Post('scans') @Returns([t.int]) scan(@FormBody() { page }: Scan) {
    return [...page];
  }

  @Get('wrapped')
  @ApiOkResponse({
    schema: {
      allOf: [
        { $ref: getSchemaPath(Envelope) },
        { type: 'object', properties: { data: { $ref: getSchemaPath(ItemDto) } }, required: ['data'] },
      ],
    },
  })
  wrapped() {
    return { ok: true, data: item() };
  }

  @Get('shelf') @ApiOkResponse({ type: Shelf }) shelf(): Shelf {
    return { items: [item()], first: item() };
  }
}
