import type { CompilableQuery } from './inline-query.js';
import type { PanelSpec, Spec } from './schema.js';

type Moment = Date | { readonly smvTime: string };

/** What TypeScript may give for a key, besides what a file may. */
interface Extras {
  source: CompilableQuery;
  as_of: Moment | readonly (Moment | string)[];
  from: Moment;
  to: Moment;
  panel: { toPanel(): Input<PanelSpec> };
}

type Input<T> = T extends readonly (infer Item)[]
  ? readonly Input<Item>[]
  : T extends object
    ? { readonly [Key in keyof T]: Input<T[Key]> | (Key extends keyof Extras ? Extras[Key] : never) }
    : T;

/** A spec as TypeScript may write it: also with dates, periods, queries and readonly arrays. */
export type SpecInput = Input<Partial<Spec>>;

/** Returns its argument. It is there for completion and type errors. */
export function defineSpec(spec: SpecInput): SpecInput {
  return spec;
}
