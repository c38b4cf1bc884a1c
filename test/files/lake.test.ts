import { statSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, listing } from '../support/files.js';
import { describeLake } from './lake.js';

describeLake({
  folderWith,
  namesBelow: (path) => listing(path).filter((name) => statSync(join(path, name)).isFile()),
});
