/** Whether a location is a URL, such as `s3://bucket/events`, and not a path on this machine. */
export function isRemote(location: string): boolean {
  return /^[a-z][a-z\d+.-]+:\/\//i.test(location);
}

/** DuckDB takes every path for a glob and expands a leading `~`. With a backslash, only the name itself can match. */
export function literalPath(file: string): string {
  const escaped = file.includes('\\') && process.platform !== 'win32' ? file : file.replace(/[*?[]/g, '[$&]');
  return escaped.startsWith('~') ? `./${escaped}` : escaped;
}

/** The folders in a file's path that are named `key=value`. */
export function partitionFolders(file: string): string[] {
  return file
    .split(/[\\/]/)
    .slice(0, -1)
    .filter((folder) => /^[^=?]+=[^=?]*$/.test(folder));
}
