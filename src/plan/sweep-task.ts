import type { Reducer } from '../functions/reducers.js';
import type { ListingRule } from './plan.js';

/** The first microsecond on an edge's later side: a time column of the anchors, and a distance from it. */
export interface SweptEdge {
  readonly column: string;
  readonly offset: number;
  /** The edge lies among the events at the anchor's own time: just before its row, or with an offset of 1 just after. */
  readonly atRow?: boolean;
}

/** A span whose edges the engine has worked out. */
export interface SweptWindow {
  readonly start?: SweptEdge;
  readonly end?: SweptEdge;
  readonly knownBy?: SweptEdge;
  readonly latest?: number;
  readonly earliest?: number;
}

export interface SweptMeasure {
  readonly name: string;
  readonly reducer: Reducer;
  readonly distinct: boolean;
  /** Columns of the events. An event with a NULL in one is skipped, which is how conditions arrive too. */
  readonly args: readonly string[];
  /** A quantile's fraction, a moment's power or a half-life. */
  readonly constant: number;
  readonly window: SweptWindow;
}

export interface Listing extends Pick<ListingRule, 'fill'> {
  readonly deciding: readonly SweptWindow[];
}

/** What the sweep is to compute from a table of events and one of anchors, by the names of their columns. */
export interface SweepTask {
  /** In both tables, unless the anchors are shared. */
  readonly keys: readonly string[];
  /** In both tables. Every time is a TIMESTAMP in UTC. */
  readonly time: string;
  readonly known?: string;
  /** Orders events with one time. Where an edge is at a row, the anchors are the events or have it as a number too. */
  readonly tiebreak?: string;
  readonly measures: readonly SweptMeasure[];
  readonly listing?: Listing;
}
