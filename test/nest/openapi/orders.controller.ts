import { Controller, Get, Query } from '@nestjs/common';
import { pageOf } from 'strict-mapper';
import { Returns } from 'strict-mapper/nest';
import { anOrder, Order, OrderQuery } from '../../core/lists/orders.js';

@Controller('orders')
export class OrdersController {
  /** The cursor says what was asked, for the client to compare. */
  @Get()
  @Returns(pageOf(Order))
  list(@Query() query: OrderQuery) {
    const { filter, sort, total } = query;
    return { items: [anOrder()], next: JSON.stringify({ filter, sort }), total: total ? 1 : undefined };
  }
}
