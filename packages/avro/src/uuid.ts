/** Of the 16 bytes from `start`, in lower case. */
export function uuidText(bytes: Uint8Array, start: number): string {
  return Array.from(bytes.subarray(start, start + 16), (byte) => byte.toString(16).padStart(2, '0'))
    .join('')
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}
