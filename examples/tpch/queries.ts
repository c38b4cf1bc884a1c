// The 22 queries of TPC-H. Each function gives a Dataset, whose row type the compiler works out.
import type { Decimal, IsoDate } from 'rowsmith';
import { count, lit, when, type Dataset, type Expr } from 'rowsmith/dataset';
import type { Tables } from './tables.js';

type Amount = Expr<Decimal<15, 2>>;

/** What a line earns. */
const net = (line: { price: Amount; discount: Amount }) =>
  line.price.mul(lit(1).sub(line.discount));

/** Whether a day lies in the `months` from `start`. */
const within = (day: Expr<IsoDate>, start: IsoDate, months: number) =>
  day.gte(start).and(day.lt(lit(start).toDate().addMonths(months)));

const nationsOf = ({ nations, regions }: Tables, region: string) =>
  nations.join(
    regions.where((r) => r.region.eq(region)),
    { on: 'regionKey' },
  );

const suppliersOf = ({ suppliers, nations }: Tables, nation: string) =>
  suppliers.join(
    nations.where((n) => n.nation.eq(nation)),
    { on: 'nationKey' },
  );

/** 1. What has been shipped, by return flag and status. */
const pricingSummary = ({ lines }: Tables) =>
  lines
    .where((l) => l.shipDate.lte('1998-09-02'))
    .groupBy('returnFlag', 'lineStatus')
    .agg((l) => ({
      quantity: l.quantity.sum(),
      basePrice: l.price.sum(),
      netPrice: net(l).sum(),
      charge: net(l).mul(l.tax.add(1)).sum(),
      meanQuantity: l.quantity.avg(),
      meanPrice: l.price.avg(),
      meanDiscount: l.discount.avg(),
      lines: count(),
    }))
    .orderBy('returnFlag', 'lineStatus');

/** 2. Who in Europe supplies each brass part of size 15 most cheaply. */
const minimumCostSupplier = (tables: Tables) =>
  tables.parts
    .where((p) => p.size.eq(15).and(p.type.endsWith('BRASS')))
    .join(tables.stocks, { on: 'partKey' })
    .join(tables.suppliers, { on: 'supplierKey' })
    .join(nationsOf(tables, 'EUROPE'), { on: 'nationKey' })
    .where((s) => s.cost.eq(s.cost.min().over({ partitionBy: [s.partKey] })))
    .select(
      'supplierBalance',
      'supplierName',
      'nation',
      'partKey',
      'maker',
      'supplierAddress',
      'supplierPhone',
      'supplierComment',
    )
    .orderBy((s) => s.supplierBalance.desc(), 'nation', 'supplierName', 'partKey')
    .limit(100);

/** 3. The most valuable orders that are not yet shipped. */
const shippingPriority = ({ customers, orders, lines }: Tables) =>
  customers
    .where((c) => c.segment.eq('BUILDING'))
    .join(orders, { on: 'customerKey' })
    .join(lines, { on: 'orderKey' })
    .where((l) => l.orderDate.lt('1995-03-15').and(l.shipDate.gt('1995-03-15')))
    .groupBy('orderKey', 'orderDate', 'shipPriority')
    .agg((l) => ({ revenue: net(l).sum() }))
    .orderBy((o) => o.revenue.desc(), 'orderDate')
    .limit(10);

/** 4. How many orders of a quarter had a late line, by priority. */
const orderPriority = ({ orders, lines }: Tables) =>
  orders
    .where((o) => within(o.orderDate, '1993-07-01', 3))
    .join(
      lines.where((l) => l.commitDate.lt(l.receiptDate)),
      { on: 'orderKey', type: 'leftSemi' },
    )
    .groupBy('priority')
    .agg(() => ({ orders: count() }))
    .orderBy('priority');

/** 5. What each nation of Asia sold to its own customers. */
const localSupplierVolume = (tables: Tables) =>
  nationsOf(tables, 'ASIA')
    .join(tables.customers, { on: 'nationKey' })
    .join(tables.orders, { on: 'customerKey' })
    .where((o) => within(o.orderDate, '1994-01-01', 12))
    .join(tables.lines, { on: 'orderKey' })
    .join(tables.suppliers, { on: ['supplierKey', 'nationKey'] })
    .groupBy('nation')
    .agg((l) => ({ revenue: net(l).sum() }))
    .orderBy((n) => n.revenue.desc());

/** 6. What a year's small discounts cost. */
const revenueChange = ({ lines }: Tables) =>
  lines
    .where((l) => within(l.shipDate, '1994-01-01', 12))
    .where((l) => l.discount.between(0.05, 0.07).and(l.quantity.lt(24)))
    .groupBy()
    .agg((l) => ({ revenue: l.price.mul(l.discount).sum() }));

/** 7. The trade between France and Germany, each way. */
const volumeShipping = ({ nations, suppliers, customers, orders, lines }: Tables) => {
  const both = nations.where((n) => n.nation.isIn(['FRANCE', 'GERMANY']));
  const sellers = suppliers
    .join(both, { on: 'nationKey' })
    .select((s) => ({ supplierKey: s.supplierKey, seller: s.nation }));
  const purchases = customers
    .join(both, { on: 'nationKey' })
    .join(orders, { on: 'customerKey' })
    .select((o) => ({ orderKey: o.orderKey, buyer: o.nation }));
  return lines
    .where((l) => l.shipDate.between('1995-01-01', '1996-12-31'))
    .join(sellers, { on: 'supplierKey' })
    .join(purchases, { on: 'orderKey' })
    .where((l) => l.seller.ne(l.buyer))
    .select((l) => ({ ...l, year: l.shipDate.year() }))
    .groupBy('seller', 'buyer', 'year')
    .agg((l) => ({ revenue: net(l).sum() }))
    .orderBy('seller', 'buyer', 'year');
};

/** 8. Brazil's share of America's market for one type of part. */
const marketShare = (tables: Tables) => {
  const buyers = tables.customers.join(nationsOf(tables, 'AMERICA'), { on: 'nationKey' });
  return tables.parts
    .where((p) => p.type.eq('ECONOMY ANODIZED STEEL'))
    .join(tables.lines, { on: 'partKey' })
    .join(tables.orders, { on: 'orderKey' })
    .where((o) => o.orderDate.between('1995-01-01', '1996-12-31'))
    .join(buyers.select('customerKey'), { on: 'customerKey' })
    .join(tables.suppliers, { on: 'supplierKey' })
    .join(tables.nations, { on: 'nationKey' })
    .select((l) => ({ year: l.orderDate.year(), volume: net(l), nation: l.nation }))
    .groupBy('year')
    .agg(({ volume, nation }) => ({
      share: when(nation.eq('BRAZIL'), volume).otherwise(0).sum().div(volume.sum()),
    }))
    .orderBy('year');
};

/** 9. The profit on green parts, by nation and year. */
const productProfit = ({ parts, stocks, suppliers, nations, lines, orders }: Tables) =>
  parts
    .where((p) => p.partName.contains('green'))
    .join(stocks, { on: 'partKey' })
    .join(suppliers, { on: 'supplierKey' })
    .join(nations, { on: 'nationKey' })
    .join(lines, { on: ['partKey', 'supplierKey'] })
    .join(orders, { on: 'orderKey' })
    .select((l) => ({ ...l, year: l.orderDate.year() }))
    .groupBy('nation', 'year')
    .agg((l) => ({ profit: net(l).sub(l.cost.mul(l.quantity)).sum() }))
    .orderBy('nation', (n) => n.year.desc());

/** 10. The customers who returned the most in a quarter. */
const returnedItems = ({ orders, lines, customers, nations }: Tables) =>
  orders
    .where((o) => within(o.orderDate, '1993-10-01', 3))
    .join(lines, { on: 'orderKey' })
    .where((l) => l.returnFlag.eq('R'))
    .join(customers, { on: 'customerKey' })
    .join(nations, { on: 'nationKey' })
    .groupBy('customerKey', 'name', 'balance', 'nation', 'address', 'phone', 'comment')
    .agg((l) => ({ revenue: net(l).sum() }))
    .orderBy((c) => c.revenue.desc())
    .limit(20);

/** 11. The parts that make up much of the value of Germany's stock. */
const importantStock = (tables: Tables) =>
  tables.stocks
    .join(suppliersOf(tables, 'GERMANY'), { on: 'supplierKey' })
    .groupBy('partKey')
    .agg((s) => ({ worth: s.cost.mul(s.available).sum() }))
    .where((p) => p.worth.gt(p.worth.sum().over().mul(0.0001)))
    .orderBy((p) => p.worth.desc(), 'partKey');

/** 12. Whether cheap shipping makes urgent orders late. */
const shippingModes = ({ lines, orders }: Tables) =>
  lines
    .where((l) => l.shipMode.isIn(['MAIL', 'SHIP']).and(within(l.receiptDate, '1994-01-01', 12)))
    .where((l) => l.shipDate.lt(l.commitDate).and(l.commitDate.lt(l.receiptDate)))
    .join(orders, { on: 'orderKey' })
    .groupBy('shipMode')
    .agg((l) => {
      const isUrgent = l.priority.isIn(['1-URGENT', '2-HIGH']);
      return { urgent: count().where(isUrgent), other: count().where(isUrgent.not()) };
    })
    .orderBy('shipMode');

/** 13. How many customers have placed each number of orders. */
const customerDistribution = ({ customers, orders }: Tables) => {
  const counts = orders
    .where((o) => o.orderComment.like('%special%requests%').not())
    .groupBy('customerKey')
    .agg(() => ({ orders: count() }));
  return customers
    .join(counts, { on: 'customerKey', type: 'left' })
    .select((c) => ({ orders: c.orders.coalesce(0) }))
    .groupBy('orders')
    .agg(() => ({ customers: count() }))
    .orderBy((row) => [row.customers.desc(), row.orders.desc()]);
};

/** 14. The percentage of a month's revenue that came from promotions. */
const promotionEffect = ({ lines, parts }: Tables) =>
  lines
    .where((l) => within(l.shipDate, '1995-09-01', 1))
    .join(parts, { on: 'partKey' })
    .groupBy()
    .agg((l) => ({
      percent: net(l).sum().where(l.type.startsWith('PROMO')).mul(100).div(net(l).sum()),
    }));

/** 15. The supplier with the most revenue in a quarter. */
const topSupplier = ({ lines, suppliers }: Tables) =>
  lines
    .where((l) => within(l.shipDate, '1996-01-01', 3))
    .groupBy('supplierKey')
    .agg((l) => ({ revenue: net(l).sum() }))
    .where((s) => s.revenue.eq(s.revenue.max().over()))
    .join(suppliers, { on: 'supplierKey' })
    .select('supplierKey', 'supplierName', 'supplierAddress', 'supplierPhone', 'revenue')
    .orderBy('supplierKey');

/** 16. How many suppliers without complaints have each kind of part. */
const partSuppliers = ({ parts, stocks, suppliers }: Tables) =>
  parts
    .where((p) => p.brand.ne('Brand#45').and(p.type.startsWith('MEDIUM POLISHED').not()))
    .where((p) => p.size.isIn([49, 14, 23, 45, 19, 3, 36, 9]))
    .join(stocks, { on: 'partKey' })
    .join(
      suppliers.where((s) => s.supplierComment.like('%Customer%Complaints%')),
      { on: 'supplierKey', type: 'leftAnti' },
    )
    .groupBy('brand', 'type', 'size')
    .agg((s) => ({ suppliers: s.supplierKey.countDistinct() }))
    .orderBy((p) => p.suppliers.desc(), 'brand', 'type', 'size');

/** 17. What small orders of some parts bring in a year. */
const smallQuantityRevenue = ({ parts, lines }: Tables) =>
  parts
    .where((p) => p.brand.eq('Brand#23').and(p.container.eq('MED BOX')))
    .join(lines, { on: 'partKey' })
    .select((l) => ({ ...l, usual: l.quantity.avg().over({ partitionBy: [l.partKey] }) }))
    .where((l) => l.quantity.lt(l.usual.mul(0.2)))
    .groupBy()
    .agg((l) => ({ yearly: l.price.sum().div(7) }));

/** 18. The orders of more than 300 items. */
const largeVolumeCustomers = ({ lines, orders, customers }: Tables) =>
  lines
    .groupBy('orderKey')
    .agg((l) => ({ quantity: l.quantity.sum() }))
    .where((o) => o.quantity.gt(300))
    .join(orders, { on: 'orderKey' })
    .join(customers, { on: 'customerKey' })
    .select('name', 'customerKey', 'orderKey', 'orderDate', 'totalPrice', 'quantity')
    .orderBy((o) => o.totalPrice.desc(), 'orderDate')
    .limit(100);

/** 19. The revenue of three kinds of part, sent by air and delivered in person. */
const discountedRevenue = ({ lines, parts }: Tables) =>
  lines
    .where((l) => l.shipMode.isIn(['AIR', 'REG AIR']).and(l.instruction.eq('DELIVER IN PERSON')))
    .join(parts, { on: 'partKey' })
    .where((l) => {
      const kind = (brand: string, containers: string[], least: number, largest: number) =>
        l.brand
          .eq(brand)
          .and(l.container.isIn(containers))
          .and(l.quantity.between(least, least + 10))
          .and(l.size.between(1, largest));
      return kind('Brand#12', ['SM CASE', 'SM BOX', 'SM PACK', 'SM PKG'], 1, 5)
        .or(kind('Brand#23', ['MED BAG', 'MED BOX', 'MED PKG', 'MED PACK'], 10, 10))
        .or(kind('Brand#34', ['LG CASE', 'LG BOX', 'LG PACK', 'LG PKG'], 20, 15));
    })
    .groupBy()
    .agg((l) => ({ revenue: net(l).sum() }));

/** 20. The suppliers in Canada who hold more of a forest part than half of a year's shipments. */
const partPromotion = (tables: Tables) => {
  const forest = tables.parts.where((p) => p.partName.startsWith('forest'));
  const excess = tables.lines
    .where((l) => within(l.shipDate, '1994-01-01', 12))
    .join(forest, { on: 'partKey', type: 'leftSemi' })
    .groupBy('partKey', 'supplierKey')
    .agg((l) => ({ shipped: l.quantity.sum() }))
    .join(tables.stocks, { on: ['partKey', 'supplierKey'] })
    .where((s) => s.available.gt(s.shipped.mul(0.5)));
  return suppliersOf(tables, 'CANADA')
    .join(excess, { on: 'supplierKey', type: 'leftSemi' })
    .select('supplierName', 'supplierAddress')
    .orderBy('supplierName');
};

/** 21. The suppliers in Saudi Arabia who alone were late with an order that had several. */
const waitingSuppliers = (tables: Tables) => {
  type Supply = { orderKey: Expr<number>; supplierKey: Expr<number> };
  const byAnother = (a: Supply, b: Supply) =>
    a.orderKey.eq(b.orderKey).and(a.supplierKey.ne(b.supplierKey));
  const late = tables.lines.where((l) => l.receiptDate.gt(l.commitDate));
  return late
    .join(suppliersOf(tables, 'SAUDI ARABIA'), { on: 'supplierKey' })
    .join(tables.orders, { on: 'orderKey' })
    .where((o) => o.orderStatus.eq('F'))
    .join(tables.lines, { on: byAnother, type: 'leftSemi' })
    .join(late, { on: byAnother, type: 'leftAnti' })
    .groupBy('supplierName')
    .agg(() => ({ waits: count() }))
    .orderBy((s) => s.waits.desc(), 'supplierName')
    .limit(100);
};

/** 22. The well-off customers of some countries who have never ordered. */
const salesOpportunity = ({ customers, orders }: Tables) => {
  const chosen = customers
    .select((c) => ({ ...c, country: c.phone.substring(0, 2) }))
    .where((c) => c.country.isIn(['13', '31', '23', '29', '30', '18', '17']));
  const usual = chosen.groupBy().agg((c) => ({ mean: c.balance.avg().where(c.balance.gt(0)) }));
  return chosen
    .join(usual, { on: (c, all) => c.balance.gt(all.mean) })
    .join(orders, { on: 'customerKey', type: 'leftAnti' })
    .groupBy('country')
    .agg((c) => ({ customers: count(), balance: c.balance.sum() }))
    .orderBy('country');
};

/** A query's result, whatever its rows are. */
type Result = Pick<Dataset<object>, 'collect' | 'show'>;

export const QUERIES: Readonly<Record<string, (tables: Tables) => Result>> = {
  pricingSummary,
  minimumCostSupplier,
  shippingPriority,
  orderPriority,
  localSupplierVolume,
  revenueChange,
  volumeShipping,
  marketShare,
  productProfit,
  returnedItems,
  importantStock,
  shippingModes,
  customerDistribution,
  promotionEffect,
  topSupplier,
  partSuppliers,
  smallQuantityRevenue,
  largeVolumeCustomers,
  discountedRevenue,
  partPromotion,
  waitingSuppliers,
  salesOpportunity,
};
