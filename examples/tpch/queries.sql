-- The same 22 queries as plain SQL for DuckDB, which the tests and the benchmark compare them with.

-- 1
SELECT returnFlag, lineStatus, sum(quantity) AS quantity, sum(price) AS basePrice,
  sum(price * (1 - discount)) AS netPrice, sum(price * (1 - discount) * (1 + tax)) AS charge,
  avg(quantity) AS meanQuantity, avg(price) AS meanPrice, avg(discount) AS meanDiscount,
  count(*) AS lines
FROM lines WHERE shipDate <= DATE '1998-09-02'
GROUP BY returnFlag, lineStatus ORDER BY returnFlag, lineStatus;

-- 2
SELECT supplierBalance, supplierName, nation, p.partKey, maker, supplierAddress, supplierPhone,
  supplierComment
FROM parts p, suppliers s, stocks k, nations n, regions r
WHERE p.partKey = k.partKey AND s.supplierKey = k.supplierKey AND s.nationKey = n.nationKey
  AND n.regionKey = r.regionKey AND size = 15 AND type LIKE '%BRASS' AND region = 'EUROPE'
  AND cost = (
    SELECT min(cost) FROM stocks k, suppliers s, nations n, regions r
    WHERE p.partKey = k.partKey AND s.supplierKey = k.supplierKey AND s.nationKey = n.nationKey
      AND n.regionKey = r.regionKey AND region = 'EUROPE')
ORDER BY supplierBalance DESC, nation, supplierName, p.partKey LIMIT 100;

-- 3
SELECT l.orderKey, orderDate, shipPriority, sum(price * (1 - discount)) AS revenue
FROM customers c, orders o, lines l
WHERE c.customerKey = o.customerKey AND l.orderKey = o.orderKey AND segment = 'BUILDING'
  AND orderDate < DATE '1995-03-15' AND shipDate > DATE '1995-03-15'
GROUP BY l.orderKey, orderDate, shipPriority ORDER BY revenue DESC, orderDate LIMIT 10;

-- 4
SELECT priority, count(*) AS orders
FROM orders o
WHERE orderDate >= DATE '1993-07-01' AND orderDate < DATE '1993-10-01'
  AND EXISTS (SELECT * FROM lines l WHERE l.orderKey = o.orderKey AND commitDate < receiptDate)
GROUP BY priority ORDER BY priority;

-- 5
SELECT nation, sum(price * (1 - discount)) AS revenue
FROM customers c, orders o, lines l, suppliers s, nations n, regions r
WHERE c.customerKey = o.customerKey AND l.orderKey = o.orderKey AND l.supplierKey = s.supplierKey
  AND c.nationKey = s.nationKey AND s.nationKey = n.nationKey AND n.regionKey = r.regionKey
  AND region = 'ASIA' AND orderDate >= DATE '1994-01-01' AND orderDate < DATE '1995-01-01'
GROUP BY nation ORDER BY revenue DESC;

-- 6
SELECT sum(price * discount) AS revenue
FROM lines
WHERE shipDate >= DATE '1994-01-01' AND shipDate < DATE '1995-01-01'
  AND discount BETWEEN 0.05 AND 0.07 AND quantity < 24;

-- 7
SELECT a.nation AS seller, b.nation AS buyer, year(shipDate) AS year,
  sum(price * (1 - discount)) AS revenue
FROM suppliers s, lines l, orders o, customers c, nations a, nations b
WHERE s.supplierKey = l.supplierKey AND o.orderKey = l.orderKey AND c.customerKey = o.customerKey
  AND s.nationKey = a.nationKey AND c.nationKey = b.nationKey
  AND (a.nation = 'FRANCE' AND b.nation = 'GERMANY' OR a.nation = 'GERMANY' AND b.nation = 'FRANCE')
  AND shipDate BETWEEN DATE '1995-01-01' AND DATE '1996-12-31'
GROUP BY ALL ORDER BY seller, buyer, year;

-- 8
SELECT year(orderDate) AS year,
  sum(CASE WHEN b.nation = 'BRAZIL' THEN price * (1 - discount) ELSE 0 END)
    / sum(price * (1 - discount)) AS share
FROM parts p, suppliers s, lines l, orders o, customers c, nations a, nations b, regions r
WHERE p.partKey = l.partKey AND s.supplierKey = l.supplierKey AND l.orderKey = o.orderKey
  AND o.customerKey = c.customerKey AND c.nationKey = a.nationKey AND a.regionKey = r.regionKey
  AND s.nationKey = b.nationKey AND region = 'AMERICA' AND type = 'ECONOMY ANODIZED STEEL'
  AND orderDate BETWEEN DATE '1995-01-01' AND DATE '1996-12-31'
GROUP BY ALL ORDER BY year;

-- 9
SELECT nation, year(orderDate) AS year, sum(price * (1 - discount) - cost * quantity) AS profit
FROM parts p, suppliers s, lines l, stocks k, orders o, nations n
WHERE s.supplierKey = l.supplierKey AND k.supplierKey = l.supplierKey AND k.partKey = l.partKey
  AND p.partKey = l.partKey AND o.orderKey = l.orderKey AND s.nationKey = n.nationKey
  AND partName LIKE '%green%'
GROUP BY ALL ORDER BY nation, year DESC;

-- 10
SELECT c.customerKey, name, balance, nation, address, phone, comment,
  sum(price * (1 - discount)) AS revenue
FROM customers c, orders o, lines l, nations n
WHERE c.customerKey = o.customerKey AND l.orderKey = o.orderKey AND c.nationKey = n.nationKey
  AND orderDate >= DATE '1993-10-01' AND orderDate < DATE '1994-01-01' AND returnFlag = 'R'
GROUP BY ALL ORDER BY revenue DESC LIMIT 20;

-- 11
SELECT partKey, sum(cost * available) AS worth
FROM stocks k, suppliers s, nations n
WHERE k.supplierKey = s.supplierKey AND s.nationKey = n.nationKey AND nation = 'GERMANY'
GROUP BY partKey
HAVING worth > (
  SELECT sum(cost * available) * 0.0001 FROM stocks k, suppliers s, nations n
  WHERE k.supplierKey = s.supplierKey AND s.nationKey = n.nationKey AND nation = 'GERMANY')
ORDER BY worth DESC, partKey;

-- 12
SELECT shipMode,
  sum(CASE WHEN priority IN ('1-URGENT', '2-HIGH') THEN 1 ELSE 0 END) AS urgent,
  sum(CASE WHEN priority NOT IN ('1-URGENT', '2-HIGH') THEN 1 ELSE 0 END) AS other
FROM orders o, lines l
WHERE o.orderKey = l.orderKey AND shipMode IN ('MAIL', 'SHIP')
  AND shipDate < commitDate AND commitDate < receiptDate
  AND receiptDate >= DATE '1994-01-01' AND receiptDate < DATE '1995-01-01'
GROUP BY shipMode ORDER BY shipMode;

-- 13
SELECT orders, count(*) AS customers
FROM (
  SELECT count(orderKey) AS orders
  FROM customers c LEFT JOIN orders o
    ON c.customerKey = o.customerKey AND orderComment NOT LIKE '%special%requests%'
  GROUP BY c.customerKey)
GROUP BY orders ORDER BY customers DESC, orders DESC;

-- 14
SELECT 100 * sum(CASE WHEN type LIKE 'PROMO%' THEN price * (1 - discount) ELSE 0 END)
  / sum(price * (1 - discount)) AS percent
FROM lines l, parts p
WHERE l.partKey = p.partKey AND shipDate >= DATE '1995-09-01' AND shipDate < DATE '1995-10-01';

-- 15
WITH revenues AS (
  SELECT supplierKey, sum(price * (1 - discount)) AS revenue
  FROM lines WHERE shipDate >= DATE '1996-01-01' AND shipDate < DATE '1996-04-01'
  GROUP BY supplierKey)
SELECT s.supplierKey, supplierName, supplierAddress, supplierPhone, revenue
FROM suppliers s, revenues r
WHERE s.supplierKey = r.supplierKey AND revenue = (SELECT max(revenue) FROM revenues)
ORDER BY s.supplierKey;

-- 16
SELECT brand, type, size, count(DISTINCT supplierKey) AS suppliers
FROM stocks k, parts p
WHERE p.partKey = k.partKey AND brand <> 'Brand#45' AND type NOT LIKE 'MEDIUM POLISHED%'
  AND size IN (49, 14, 23, 45, 19, 3, 36, 9)
  AND supplierKey NOT IN (
    SELECT supplierKey FROM suppliers WHERE supplierComment LIKE '%Customer%Complaints%')
GROUP BY ALL ORDER BY suppliers DESC, brand, type, size;

-- 17
SELECT sum(price) / 7 AS yearly
FROM lines l, parts p
WHERE p.partKey = l.partKey AND brand = 'Brand#23' AND container = 'MED BOX'
  AND quantity < (SELECT 0.2 * avg(quantity) FROM lines l WHERE l.partKey = p.partKey);

-- 18
SELECT name, c.customerKey, o.orderKey, orderDate, totalPrice, sum(quantity) AS quantity
FROM customers c, orders o, lines l
WHERE c.customerKey = o.customerKey AND o.orderKey = l.orderKey
  AND o.orderKey IN (SELECT orderKey FROM lines GROUP BY orderKey HAVING sum(quantity) > 300)
GROUP BY ALL ORDER BY totalPrice DESC, orderDate LIMIT 100;

-- 19
SELECT sum(price * (1 - discount)) AS revenue
FROM lines l, parts p
WHERE p.partKey = l.partKey AND shipMode IN ('AIR', 'REG AIR') AND instruction = 'DELIVER IN PERSON'
  AND (brand = 'Brand#12' AND container IN ('SM CASE', 'SM BOX', 'SM PACK', 'SM PKG')
      AND quantity BETWEEN 1 AND 11 AND size BETWEEN 1 AND 5
    OR brand = 'Brand#23' AND container IN ('MED BAG', 'MED BOX', 'MED PKG', 'MED PACK')
      AND quantity BETWEEN 10 AND 20 AND size BETWEEN 1 AND 10
    OR brand = 'Brand#34' AND container IN ('LG CASE', 'LG BOX', 'LG PACK', 'LG PKG')
      AND quantity BETWEEN 20 AND 30 AND size BETWEEN 1 AND 15);

-- 20
SELECT supplierName, supplierAddress
FROM suppliers s, nations n
WHERE s.nationKey = n.nationKey AND nation = 'CANADA'
  AND supplierKey IN (
    SELECT supplierKey FROM stocks k
    WHERE partKey IN (SELECT partKey FROM parts WHERE partName LIKE 'forest%')
      AND available > (
        SELECT 0.5 * sum(quantity) FROM lines l
        WHERE l.partKey = k.partKey AND l.supplierKey = k.supplierKey
          AND shipDate >= DATE '1994-01-01' AND shipDate < DATE '1995-01-01'))
ORDER BY supplierName;

-- 21
SELECT supplierName, count(*) AS waits
FROM suppliers s, lines l, orders o, nations n
WHERE s.supplierKey = l.supplierKey AND o.orderKey = l.orderKey AND s.nationKey = n.nationKey
  AND orderStatus = 'F' AND l.receiptDate > l.commitDate AND nation = 'SAUDI ARABIA'
  AND EXISTS (SELECT * FROM lines m WHERE m.orderKey = l.orderKey AND m.supplierKey <> l.supplierKey)
  AND NOT EXISTS (
    SELECT * FROM lines m
    WHERE m.orderKey = l.orderKey AND m.supplierKey <> l.supplierKey AND m.receiptDate > m.commitDate)
GROUP BY supplierName ORDER BY waits DESC, supplierName LIMIT 100;

-- 22
SELECT substring(phone, 1, 2) AS country, count(*) AS customers, sum(balance) AS balance
FROM customers c
WHERE substring(phone, 1, 2) IN ('13', '31', '23', '29', '30', '18', '17')
  AND c.balance > (
    SELECT avg(balance) FROM customers
    WHERE balance > 0 AND substring(phone, 1, 2) IN ('13', '31', '23', '29', '30', '18', '17'))
  AND NOT EXISTS (SELECT * FROM orders o WHERE o.customerKey = c.customerKey)
GROUP BY country ORDER BY country;
