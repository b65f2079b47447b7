import { findAll, rowValuesIn } from '../expression/walk.js';
import { readBy } from '../resolve/lookups/additions.js';
import { inputsOfAll } from '../resolve/measures.js';
import { allSteps } from '../resolve/nested.js';
import { additionsOf, eventSetsOf, inputsRead, lookupsOf } from '../resolve/parts.js';
import type { Model, Step } from '../resolve/model.js';
import type { Vocabulary } from './builder.js';

/** The names that a statement must not give to anything of its own. */
export function vocabularyOf(model: Model): Vocabulary {
  const steps = allSteps(model);
  const lookups = steps.flatMap(lookupsOf);
  const inputs = [...steps.flatMap(inputsRead), ...lookups.map(({ input }) => input)];
  const tables = inputs.flatMap(({ source }) => {
    const read = source?.request.source;
    return read?.kind === 'table' ? read.name : read?.kind === 'query' ? (read.sql.match(/\w+/g) ?? []) : [];
  });
  const open = inputs.some(({ shape }) => shape.open);
  const columns = [
    ...inputs.flatMap(({ shape }) => shape.names),
    ...steps.flatMap(({ leading, shape, features }) => [
      ...leading.names,
      ...shape.names,
      ...features.map(({ name }) => name),
    ]),
    ...steps.flatMap(additionsOf).flatMap(({ columns }) => columns.map(({ name }) => name)),
    ...(open ? steps.flatMap(columnsNamed) : []),
  ];
  return { columns: new Set(columns), tables, open };
}

function columnsNamed(step: Step): string[] {
  const keys = eventSetsOf(step).flatMap(({ entity, groupBy, anchorKeys }) => [
    ...[...entity, ...groupBy].map(({ value }) => value),
    ...anchorKeys,
  ]);
  const inputs = inputsOfAll(step.measures);
  const trees = [
    ...keys,
    ...inputsRead(step).flatMap(({ conditions }) => conditions),
    ...additionsOf(step).flatMap((addition) => [
      ...readBy(addition),
      ...(addition.match?.keys.map(({ own }) => own) ?? []),
    ]),
    ...lookupsOf(step).flatMap(({ used, tiebreak }) => [...used.map(({ value }) => value), ...tiebreak]),
    ...inputs,
    ...rowValuesIn(inputs),
    ...step.features.map(({ value }) => value),
  ];
  return [...trees.flatMap((tree) => findAll(tree, 'column')).map(({ name }) => name), ...step.dropped];
}
