import { describeLake } from '../files/lake.js';
import { describeStore } from '../store/conformance.js';
import { bucketWith, namesBelow, s3 } from './support.js';

describeStore({ scheme: 's3', folderWith: bucketWith, options: { s3 } });

describeLake({ folderWith: bucketWith, namesBelow, options: { s3 } });
