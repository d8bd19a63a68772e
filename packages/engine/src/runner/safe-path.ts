/** A relative path that stays inside its folder and is legal on every system. */
export function safeRelativePath(name: string): string {
  const parts = name.split(/[\\/]/).filter((part) => !/^\.*$/.test(part));
  return parts.map((part) => part.replace(/[<>:"|?*\p{Cc}]/gu, '_')).join('/') || '_';
}
