// TPC-H's tables, with the columns that its queries use. A key has one name wherever it stands.
import type { Decimal, Int, IsoDate } from 'rowsmith';

/** @encoder */
export interface Region {
  regionKey: Int;
  region: string;
}

/** @encoder */
export interface Nation {
  nationKey: Int;
  nation: string;
  regionKey: Int;
}

/** @encoder */
export interface Supplier {
  supplierKey: Int;
  supplierName: string;
  supplierAddress: string;
  nationKey: Int;
  supplierPhone: string;
  supplierBalance: Decimal<15, 2>;
  supplierComment: string;
}

/** @encoder */
export interface Customer {
  customerKey: Int;
  name: string;
  address: string;
  nationKey: Int;
  phone: string;
  balance: Decimal<15, 2>;
  segment: string;
  comment: string;
}

/** @encoder */
export interface Part {
  partKey: Int;
  partName: string;
  maker: string;
  brand: string;
  type: string;
  size: Int;
  container: string;
}

/**
 * What one supplier has of one part.
 * @encoder
 */
export interface Stock {
  partKey: Int;
  supplierKey: Int;
  available: Int;
  cost: Decimal<15, 2>;
}

/** @encoder */
export interface Order {
  orderKey: Int;
  customerKey: Int;
  orderStatus: 'F' | 'O' | 'P';
  totalPrice: Decimal<15, 2>;
  orderDate: IsoDate;
  priority: string;
  shipPriority: Int;
  orderComment: string;
}

/** @encoder */
export interface Line {
  orderKey: Int;
  partKey: Int;
  supplierKey: Int;
  quantity: Decimal<15, 2>;
  price: Decimal<15, 2>;
  discount: Decimal<15, 2>;
  tax: Decimal<15, 2>;
  returnFlag: 'A' | 'N' | 'R';
  lineStatus: 'F' | 'O';
  shipDate: IsoDate;
  commitDate: IsoDate;
  receiptDate: IsoDate;
  instruction: string;
  shipMode: string;
}
