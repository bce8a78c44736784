import assert from 'node:assert/strict';
import manifest from '../../package.json' with { type: 'json' };
import { withSlashCommands } from '../../scripts/palette.mjs';

describe('package.json', () => {
  it('has every slash command in the Command Palette ("npm run generate" writes them)', () => {
    assert.deepEqual(manifest.contributes.commands, withSlashCommands(manifest.contributes.commands));
  });
});
