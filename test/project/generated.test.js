import assert from 'node:assert/strict';
import { staleFiles } from '../../scripts/generate.mjs';

describe('what is made from the code', () => {
  it('is up to date ("npm run generate" rewrites it)', async () => {
    assert.deepEqual(
      (await staleFiles()).map(([name]) => name),
      [],
    );
  });
});
