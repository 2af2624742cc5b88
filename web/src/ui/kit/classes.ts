/** Joins class names, skipping whatever is not one. */
export function classes(...names: unknown[]): string {
  return names.filter((name) => name && typeof name === "string").join(" ");
}
