/** Far above what a real spec needs. They keep a wrong file or a runaway alias from eating time and memory. */
export const SPEC_LIMITS = {
  fileBytes: 4 * 1024 * 1024,
  /** Words, marks and spaces in the file, as the YAML lexer counts them. */
  tokens: 1_000_000,
  /** Keys' values and list items, with aliases expanded. */
  values: 200_000,
  /** All text, with aliases expanded. */
  characters: 16_000_000,
  depth: 64,
} as const;
