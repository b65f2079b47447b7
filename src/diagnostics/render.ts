import type { Problem } from './problem.js';

export function renderProblems(problems: readonly Problem[]): string {
  return problems.map(({ message, hint }) => (hint ? `${message}\n${hint}` : message)).join('\n\n');
}
