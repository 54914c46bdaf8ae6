# Debian packages neither of pandas' Parquet engines. Without pyarrow, DuckDB reads the file, and the frame gets the
# types that pyarrow gives: Decimal objects, UTC timestamps and None. Run from examples/, as the notebook is.
import decimal, importlib.util, json, subprocess, tempfile

import pandas

ASK_DUCKDB = """
import { askDuckDb } from '../test/support/duckdb.ts'
console.log(JSON.stringify(await askDuckDb(process.argv[1])))"""
FROM_DUCKDB = {
    "VARCHAR": lambda column: column,
    "DECIMAL(38,18)": lambda column: column.map(decimal.Decimal, na_action="ignore"),
    "TIMESTAMP WITH TIME ZONE": lambda column: pandas.to_datetime(column, utc=True),
}


def read_with_duckdb(source):
    with tempfile.NamedTemporaryFile() as file:
        file.write(source.read())
        file.flush()
        command = ["node", "--import", "tsx", "--input-type", "module", "--eval", ASK_DUCKDB, file.name]
        answer = json.loads(subprocess.check_output(command))
    texts = pandas.DataFrame(answer["rows"], columns=answer["names"])
    return pandas.DataFrame({name: FROM_DUCKDB[type](texts[name]) for name, type in zip(texts, answer["types"])})


if not importlib.util.find_spec("pyarrow"):
    pandas.read_parquet = read_with_duckdb
