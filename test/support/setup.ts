// Runs before each test file. Files share a worker, so none may leave anything for the next.
import { afterAll, vi } from 'vitest';
import { removeTemporaryFolders } from './temporary.js';

afterAll(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
  removeTemporaryFolders();
});
