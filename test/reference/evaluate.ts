import { aggregate } from './aggregates.js';
import { evaluateAsOf } from './as-of.js';
import { evaluateFrame } from './frame.js';
import { evaluatePanel } from './panel.js';
import { satisfies } from './scalars.js';
import { evaluateSliding } from './sliding.js';
import { type Case, columnName, type Expected, type Labels, tableOf } from './spec.js';
import { Step } from './step.js';
import { groupBy, isTime, pick, project, type Table } from './values.js';

function evaluatePerRow(step: Step, anchors: Table, { time, keys = {} }: Partial<Labels>): Expected {
  const rows = anchors.rows.map((row, position) => {
    const mapped = Object.entries(keys).map(([entityColumn, labelColumn]) => [entityColumn, row[labelColumn]]);
    const at = row[columnName(time)];
    const anchor = isTime(at) ? { ...step.zone.momentOf(at), position } : undefined;
    return { ...row, ...step.featuresAt({ ...row, ...Object.fromEntries(mapped) }, anchor) };
  });
  return step.ungrouped(Object.keys(anchors.types), rows);
}

function evaluateRegroup(step: Step, columns: string[]): Expected {
  const { spec, input, zone } = step;
  const groups = columns.length === 0 ? [input.rows] : [...groupBy(input.rows, (row) => pick(row, columns)).values()];
  const rows = groups.map((members) => {
    const features = step.main.columns.map(({ name, call, conditions, fallback }) => {
      const events = members.filter((row) => satisfies(conditions, row, zone)).map((row) => step.eventOf(row, spec));
      return [name, aggregate(call, events, NaN, zone) ?? fallback];
    });
    return { ...project(members[0] ?? {}, columns), ...Object.fromEntries(features) };
  });
  return step.ungrouped(columns, rows);
}

function evaluateStep(testCase: Case): Expected {
  const step = new Step(testCase);
  const { as_of, labels, sliding, panel, frame, regroup, time } = testCase.spec;
  if (labels) return evaluatePerRow(step, tableOf(testCase, labels.source), labels);
  if (as_of === 'each_row') return evaluatePerRow(step, step.input, { time });
  if (as_of) return evaluateAsOf(step, as_of);
  if (sliding) return evaluateSliding(step, sliding);
  if (panel) return evaluatePanel(step, panel);
  if (frame) return evaluateFrame(step, frame);
  return evaluateRegroup(step, regroup ?? []);
}

/** What a spec means, worked out one row at a time and with no code from the compiler. */
export function evaluate(testCase: Case): Expected {
  const { steps: [step, ...later] = [], ...settings } = testCase.spec;
  const result = evaluateStep({ ...testCase, spec: { ...settings, ...step } });
  if (later.length === 0) return result;
  const { types } = tableOf(testCase, settings.source);
  const columns = [...result.leading, ...result.features];
  const previous = {
    types: Object.fromEntries(columns.map((name) => [name, types[name] ?? 'unknown'])),
    rows: result.rows,
  };
  const spec = { ...settings, source: { table: 'previous' }, where: undefined, steps: later };
  return evaluate({ ...testCase, spec, tables: { ...testCase.tables, previous } });
}
