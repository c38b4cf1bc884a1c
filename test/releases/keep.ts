// Stores the samples of a folder in fixtures/releases, in every way that this commit can.
// Run it once, at the released commit: npx tsx test/releases/keep.ts fixtures/releases/<commit>
import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SchemaError, formatSchema } from 'rowsmith';
import { writeRows } from 'rowsmith/files';

const EXTENSIONS = ['csv', 'tsv.gz', 'json', 'jsonl', 'parquet', 'arrow', 'arrows', 'avro'];

const folder = resolve(process.argv[2]);
const stored = join(folder, 'stored');
const { SAMPLES } = await import(join(folder, 'values.ts'));

// Fails if the folder is there: what a release stored is never written again.
mkdirSync(stored);
const rows = {};
for (const [name, [encoder, values]] of Object.entries(SAMPLES)) {
  rows[name] = {
    schema: formatSchema(encoder.schema, 'ddl'),
    bytes: values.map((value) => Buffer.from(encoder.toBytes(value)).toString('base64')),
    json: values.map(encoder.toJson),
  };
  for (const extension of EXTENSIONS) {
    await writeRows(join(stored, `${name}.${extension}`), values, encoder).catch((error) => {
      if (!(error instanceof SchemaError)) throw error;
      console.log(`${name} has no ${extension}: ${error.message}`);
    });
  }
}
writeFileSync(join(folder, 'rows.json'), JSON.stringify(rows, null, 2));

const [encoder, visits] = SAMPLES.Visit;
for (const compression of ['none', 'gzip', 'brotli', 'zstd'])
  await writeRows(join(stored, `Visit.${compression}.parquet`), visits, encoder, { compression });
await writeRows(join(stored, 'Visit.excel.csv'), visits, encoder, { spreadsheet: true, sep: ';' });
for (const format of ['csv', 'json', 'parquet', 'arrow', 'avro']) {
  for (const visit of visits) {
    const options = { format, partitionBy: ['year', 'city'], ifExists: 'append' };
    await writeRows(join(stored, `Visit.${format}-parts`), [visit], encoder, options);
  }
}
