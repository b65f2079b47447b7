import type { CompilableQuery } from './inline-query.js';
import type { PanelSpec, Spec } from './schema.js';

type TimeInput = Date | { readonly smvTime: string };

/** What TypeScript may give for a key, besides what a file may. */
interface TypeScriptForms {
  source: CompilableQuery;
  as_of: TimeInput | readonly (TimeInput | string)[];
  from: TimeInput;
  to: TimeInput;
  panel: { toPanel(): Loosened<PanelSpec> };
}

type Loosened<T> = T extends readonly (infer Item)[]
  ? readonly Loosened<Item>[]
  : T extends object
    ? {
        readonly [Key in keyof T]:
          Loosened<T[Key]> | (Key extends keyof TypeScriptForms ? TypeScriptForms[Key] : never);
      }
    : T;

/** A spec as TypeScript may write it: also with dates, periods, queries and readonly arrays. */
export type SpecInput = Loosened<Partial<Spec>>;

/** Returns its argument. It is there for completion and type errors. */
export function defineSpec(spec: SpecInput): SpecInput {
  return spec;
}
