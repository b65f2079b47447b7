import { createHash } from 'node:crypto';
import { createReadStream, statSync } from 'node:fs';
import path from 'node:path';

/** What browsers, file managers and sync tools add to the name of a second copy. */
const COPY_MARK =
  /^copy of |( ?\(\d+\)|( - |[ _-])(copy|kopie|copie|copia)( \d+| \(\d+\))?| \([^()]*copy[^()]*\))(?=\.|$)/i;
/** Smaller files may be equal because they hold no rows, as the empty parts that Spark writes do. */
const LEAST_BYTES = 16 * 1024;
const HEAD_BYTES = 4096;

type Pair = readonly [copy: string, original: string];

/** A warning of files that would count rows twice. Those that the spec lists by name are meant. */
export async function copiesWarning(files: readonly string[], listed: readonly string[]): Promise<string | undefined> {
  const named = new Set(listed.map((file) => path.resolve(file)));
  const isFound = (file: string): boolean => !named.has(path.resolve(file));
  if (!files.some(isFound)) return undefined;
  const pairs = [...new Map([...(await sameBytes(files)), ...namedAsCopies(files)])].filter((pair) =>
    pair.some(isFound),
  );
  const [first] = pairs;
  if (!first) return undefined;
  const others = pairs.length > 1 ? ` The same goes for ${pairs.length - 1} more.` : '';
  return `${first[0]} looks like a copy of ${first[1]}, and both are read, so rows may count twice.${others} Remove it, or use a glob that leaves it out. If both are meant, list them under \`source\`.`;
}

function namedAsCopies(files: readonly string[]): Pair[] {
  const present = new Set(files.map((file) => path.normalize(file)));
  return files.flatMap((file): Pair[] => {
    const name = path.basename(file);
    const original = path.join(path.dirname(file), name.replace(COPY_MARK, ''));
    return COPY_MARK.test(name) && present.has(original) ? [[file, original]] : [];
  });
}

/** Only within one folder, as partitions may well hold equal rows. A file is read whole only if its start has a twin. */
async function sameBytes(files: readonly string[]): Promise<Pair[]> {
  const sizes = new Map(files.map((file) => [file, statSync(file, { throwIfNoEntry: false })?.size ?? 0]));
  // The shorter name is the likelier original.
  let groups = [files.filter((file) => (sizes.get(file) ?? 0) >= LEAST_BYTES).sort((a, b) => a.length - b.length)];
  const tests = [
    (file: string) => `${sizes.get(file)} ${path.dirname(file)}`,
    (file: string) => digestOf(file, HEAD_BYTES),
    (file: string) => digestOf(file, Infinity),
  ];
  for (const test of tests) {
    const alike = new Map<string, string[]>();
    for (const [index, group] of groups.entries()) {
      for (const file of group) {
        const key = `${index} ${await test(file)}`;
        if (!alike.get(key)?.push(file)) alike.set(key, [file]);
      }
    }
    groups = [...alike.values()].filter((group) => group.length > 1);
  }
  return groups.flatMap(([original = '', ...copies]) => copies.map((copy): Pair => [copy, original]));
}

async function digestOf(file: string, end: number): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(file, { end })) hash.update(chunk as Buffer);
  return hash.digest('hex');
}
