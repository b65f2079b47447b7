import { z } from 'zod';

export function oneOrMore<T extends z.ZodType>(item: T): z.ZodUnion<readonly [T, z.ZodArray<T>]> {
  return z.union([item, z.array(item)]);
}

/** One of `words` in any letter case. A pattern without flags, as JSON Schema has none. */
export function anyCase(words: readonly string[]): z.ZodString {
  const spell = (word: string): string =>
    word.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);
  return z
    .string()
    .regex(new RegExp(`^(?:${words.map(spell).join('|')})$`))
    .meta({ examples: [...words] });
}

export const text = z.string().min(1);
export const columns = oneOrMore(text);

/** YAML reads `2024` and `14` as numbers; the resolver says whether they make a time or a window. */
export const textOrNumber = z.union([z.string(), z.number()]);

export const expression = z.union([z.string(), z.number(), z.boolean()]);
