import { DuckDBInstance } from '@duckdb/node-api'

/** DuckDB's answer to `sql`, in which `answer` is this Parquet file. Decimals and 64-bit integers come as text. */
export async function askDuckDb(file: string, sql = 'FROM answer') {
  const instance = await DuckDBInstance.create(':memory:', { threads: '1', autoinstall_known_extensions: 'false' })
  const connection = await instance.connect()
  try {
    const reader = await connection.runAndReadAll(`WITH answer AS (FROM read_parquet($file)) FROM (${sql})`, { file })
    return { names: reader.columnNames(), types: reader.columnTypes().map(String), rows: reader.getRowsJson() }
  } finally {
    connection.closeSync()
    instance.closeSync()
  }
}
