// `tsc -b --clean` leaves the output of deleted sources behind, and npm would pack it.
import { readdirSync, rmSync } from 'node:fs';

for (const layer of readdirSync('packages')) {
  rmSync(`packages/${layer}/dist`, { recursive: true, force: true });
}
rmSync('eslint-plugin/dist', { recursive: true, force: true });
