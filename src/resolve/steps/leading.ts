import type { SpecPath } from '../../diagnostics/problem.js';
import type { DataType } from '../../expression/data-type.js';
import type { Context } from '../context.js';
import { anchoredSite } from '../lookups/output-site.js';
import type { EventSet, Key, SharedAnchor } from '../model.js';
import { Shape, type ShapeColumn } from '../shape.js';
import type { StepOutline } from './outline.js';

export function repeated(
  anchor: SharedAnchor,
  type: DataType,
  events: EventSet,
  at: SpecPath,
  context: Context,
): Omit<StepOutline, 'drafts'> {
  const { shape } = events.input;
  if (shape.known(anchor.column)) reportTaken(anchor, at, context);
  const nested = [...events.entity, ...events.groupBy].find((key) => key.nested);
  if (nested && anchor.kind === 'panel' && anchor.fill) {
    context.report({
      code: 'invalid_value',
      message: `A filler row shows its keys, and \`${nested.name}\` is no column of the input.`,
      hint: 'Make it a feature in an earlier step, or set `fill: false`.',
      place: nested.nested?.place ?? { path: at },
    });
  }
  const leading = shape.with([{ name: anchor.column, type }]);
  return {
    body: { kind: 'repeat', anchor, events },
    leading,
    site: { ...anchoredSite(anchor, events, leading), aliases: undefined },
    mode: { kind: 'membership', boundary: false },
  };
}

export function groupedColumns(
  anchor: SharedAnchor,
  type: DataType,
  { entity, groupBy, input }: EventSet,
  at: SpecPath,
  context: Context,
): Shape {
  if ([...entity, ...groupBy].some(({ name }) => name.toLowerCase() === anchor.column.toLowerCase()))
    reportTaken(anchor, at, context);
  return new Shape([
    ...keyColumns(entity, input.shape),
    { name: anchor.column, type },
    ...keyColumns(groupBy, input.shape),
  ]);
}

function reportTaken({ kind, column }: SharedAnchor, at: SpecPath, context: Context): void {
  const hint =
    kind === 'asOf'
      ? 'Copy the column to another name and `drop` it in an earlier step.'
      : 'Choose another name with `column: …`.';
  context.report({
    code: 'duplicate_name',
    message: `This step adds \`${column}\`, which its input already has.`,
    hint,
    place: { path: at, onKey: true },
  });
}

export function keyColumns(keys: readonly Key[], shape: Shape): ShapeColumn[] {
  return keys.map(({ name, value, nested }) => (nested ? { name, type: value.type } : { ...shape.known(name), name }));
}
