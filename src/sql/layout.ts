import {
  type AliasNode,
  type CommonTableExpressionNode,
  DefaultQueryCompiler,
  type IdentifierNode,
  type JoinNode,
  type OperationNode,
  type SelectQueryNode,
  type WithNode,
} from 'kysely';

const JOIN_WORDS: Partial<Record<JoinNode['joinType'], string>> = {
  LeftJoin: 'LEFT JOIN',
  CrossJoin: 'CROSS JOIN',
  // kysely has no as-of join, so one travels as a kind that is not otherwise used.
  LateralLeftJoin: 'ASOF LEFT JOIN',
};
const INDENT = '  ';

/** Marks a line break that takes the current indent. A plain newline, as inside a string, takes none. */
export const BREAK = '\0';

/**
 * A comment may quote a user's names, so it keeps only harmless characters. A line break would end it, Spark lets a
 * backslash carry it on to the next line and expands `${…}` in it, and tools that split scripts look for `;`.
 */
export function lineComment(text: string): string {
  return `-- ${text.replace(/[^\p{L}\p{N} _.,:'()^=<>+-]/gu, '?')}`;
}

/** Prints kysely's statements for people: a clause or a column to a line, and quotes only where needed. */
export class LayoutCompiler extends DefaultQueryCompiler {
  private depth = 0;

  /** `comments` are by the name of the CTE that they stand above. */
  constructor(
    private readonly dialect: { quoteName(name: string): string },
    private readonly comments: ReadonlyMap<string, string | undefined>,
  ) {
    super();
  }

  protected override append(text: string): void {
    super.append(text.replaceAll(BREAK, `\n${INDENT.repeat(this.depth)}`));
  }

  protected override visitIdentifier({ name }: IdentifierNode): void {
    this.append(this.dialect.quoteName(name));
  }

  /** kysely wants an alias on every fragment. Those here have theirs in their text, and are given an empty one. */
  protected override visitAlias({ node, alias }: AliasNode): void {
    this.visitNode(node);
    if ((alias as IdentifierNode).name !== '') this.clause(' AS ', [alias]);
  }

  protected override visitWith({ expressions }: WithNode): void {
    const commented = expressions[0] && this.commentOn(expressions[0]);
    this.clause(commented ? `WITH${BREAK}` : 'WITH ', expressions, `,\n${BREAK}`);
    this.append(`\n${BREAK}`);
  }

  protected override visitCommonTableExpression(cte: CommonTableExpressionNode): void {
    const { name, materialized, expression } = cte;
    const comment = this.commentOn(cte);
    if (comment) this.append(`${lineComment(comment)}${BREAK}`);
    this.visitNode(name);
    this.append(` AS ${materialized === false ? 'NOT MATERIALIZED ' : ''}(`);
    this.indented(BREAK, [expression]);
    this.append(`${BREAK})`);
  }

  protected override visitJoin({ joinType, table, on }: JoinNode): void {
    this.clause(`${JOIN_WORDS[joinType] ?? 'JOIN'} `, [table]);
    if (on) this.indented(`${BREAK}ON `, [on.on]);
  }

  protected override visitSelectQuery(node: SelectQueryNode): void {
    if (node.with) this.visitNode(node.with);
    this.append(node.frontModifiers?.length ? 'SELECT DISTINCT' : 'SELECT');
    this.indented('', node.selections ?? []);
    this.clause(`${BREAK}FROM `, node.from?.froms);
    this.clause(BREAK, node.joins, BREAK);
    if (node.where) {
      this.append(`${BREAK}WHERE`);
      this.indented(' ', [node.where.where]);
    }
    this.clause(`${BREAK}GROUP BY `, node.groupBy?.items);
    // Named windows have no builder, and travel as end modifiers.
    this.clause(BREAK, node.endModifiers);
    this.clause(
      `${BREAK}UNION ALL${BREAK}`,
      node.setOperations?.map(({ expression }) => expression),
      `${BREAK}UNION ALL${BREAK}`,
    );
    this.clause(`${BREAK}ORDER BY `, node.orderBy?.items);
  }

  private commentOn({ name }: CommonTableExpressionNode): string | undefined {
    return this.comments.get(name.table.table.identifier.name);
  }

  private clause(opening: string, nodes: readonly OperationNode[] = [], separator = ', '): void {
    for (const [index, node] of nodes.entries()) {
      this.append(index === 0 ? opening : separator);
      this.visitNode(node);
    }
  }

  private indented(opening: string, nodes: readonly OperationNode[], separator?: string): void {
    this.depth++;
    this.clause(opening, nodes, separator);
    this.depth--;
  }
}
