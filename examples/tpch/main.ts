// Prints the first rows of each TPC-H query. Usage: tsx examples/tpch/main.ts [sc://host:15002]
import { connect } from 'rowsmith/dataset';
import { QUERIES } from './queries.js';
import { generateTables } from './tables.js';

const db = await connect(process.argv[2]);
const tables = await generateTables(db, 0.005);
for (const [name, query] of Object.entries(QUERIES)) {
  console.log(name);
  await query(tables).show(3);
}
await db.close();
