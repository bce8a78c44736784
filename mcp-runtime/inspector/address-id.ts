/** Starts the id of an address that is not installed. No manifest's id can, and nothing but checks is stored under it. */
export const ADDRESS_MARK = '@';

export function isAddressId(id: string): boolean {
  return id.startsWith(ADDRESS_MARK);
}
