// Runs each statement that its parent sends, on the DuckDB of the package that is its argument.
const { DuckDBInstance } = await import(process.argv[2]);

const instance = await DuckDBInstance.create(':memory:', { threads: '1', memory_limit: '1GB' });
const connection = await instance.connect();
await connection.run("SET TimeZone = 'Pacific/Chatham'");

process.on('message', (sql) => {
  connection.runAndReadAll(sql).then(
    (result) => process.send({ rows: result.getRowsJson() }),
    (error) => process.send({ error: error.message }),
  );
});
process.send({});
