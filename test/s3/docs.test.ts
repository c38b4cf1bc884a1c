import { readFileSync } from 'node:fs';
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { test, vi } from 'vitest';
import { follow } from '../docs/follow.js';
import { blocksOf } from '../support/markdown.js';
import { ENV, s3 } from './support.js';

test('docs/s3.md does what it says', async () => {
  await s3.send(new CreateBucketCommand({ Bucket: 'lake' }));
  vi.stubEnv('AWS_ENDPOINT_URL_S3', ENV.AWS_ENDPOINT_URL_S3);
  follow(blocksOf(readFileSync('docs/s3.md', 'utf8')));
});
