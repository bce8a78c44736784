import { createHash } from 'node:crypto';

// The Linux x64 binary asks for glibc 2.39, which Debian 12 and Ubuntu 22.04 lack. It does so for two symbols that are
// weak imports already, so marking the version requirement weak as well lets it load, and changes nothing else.
const KNOWN_SHA256 = 'a2f3714b44b47e50b77f72c2a6a326926c02f29ab0affd46f0df979d9b2b1002';
/** Of `vna_flags` in the GLIBC_2.39 entry of `.gnu.version_r`, in that one file. */
const FLAGS_OFFSET = 0x3e6c;
const VER_FLG_WEAK = 2;

/** Changes `binary` in place if it is the known one. Any other is left alone. */
export function weakenGlibc(binary: Buffer): Buffer {
  if (createHash('sha256').update(binary).digest('hex') === KNOWN_SHA256)
    binary.writeUInt16LE(VER_FLG_WEAK, FLAGS_OFFSET);
  return binary;
}
