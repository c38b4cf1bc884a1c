import type { Database, Dataset } from 'rowsmith/dataset';
import { Rows } from './generate.js';
import * as encoders from './model.encoders.js';
import type { Customer, Line, Nation, Order, Part, Region, Stock, Supplier } from './model.js';

export type Tables = Readonly<{
  regions: Dataset<Region>;
  nations: Dataset<Nation>;
  suppliers: Dataset<Supplier>;
  customers: Dataset<Customer>;
  parts: Dataset<Part>;
  stocks: Dataset<Stock>;
  orders: Dataset<Order>;
  lines: Dataset<Line>;
}>;

export async function generateTables(db: Database, scale: number): Promise<Tables> {
  const rows = new Rows(scale);
  return {
    regions: await db.from(rows.regions(), encoders.RegionEncoder),
    nations: await db.from(rows.nations(), encoders.NationEncoder),
    suppliers: await db.from(rows.suppliers(), encoders.SupplierEncoder),
    customers: await db.from(rows.customers(), encoders.CustomerEncoder),
    parts: await db.from(rows.parts(), encoders.PartEncoder),
    stocks: await db.from(rows.stocks(), encoders.StockEncoder),
    orders: await db.from(rows.orders(), encoders.OrderEncoder),
    lines: await db.from(rows.lines(), encoders.LineEncoder),
  };
}
