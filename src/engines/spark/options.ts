export interface SparkOptions {
  /** Such as `spark://host:7077` or `yarn`. Default: the one in Spark's own settings, or else all local cores. */
  readonly master?: string;
  /** Spark's settings, as for `spark-submit --conf`. */
  readonly conf?: Readonly<Record<string, string | number | boolean>>;
  /** Whether Spark's log goes to stderr. */
  readonly verbose?: boolean;
}
