import type { StrategyName } from '../../plan/plan.js';
import { bands } from './bands.js';
import { blocks } from './blocks.js';
import { distinct } from './distinct.js';
import { frames } from './frames.js';
import { grid } from './grid.js';
import { join } from './join.js';
import { latest } from './latest.js';
import { segments } from './segments.js';
import type { Strategy } from './strategy.js';
import { tiles } from './tiles.js';

/** Those that are SQL alone. */
export const STRATEGIES: Readonly<Record<Exclude<StrategyName, 'sweep'>, Strategy>> = {
  join,
  bands,
  tiles,
  segments,
  grid,
  frames,
  blocks,
  distinct,
  latest,
};
