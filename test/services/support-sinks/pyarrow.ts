import { run } from '../support/install.js';
import { pythonWith } from '../support/python.js';

const SCRIPT = `
import json, sys, pyarrow.parquet
table = pyarrow.parquet.read_table(sys.argv[1])
types = {field.name: str(field.type) for field in table.schema}
print(json.dumps({"types": types, "rows": table.to_pylist()}, default=str))`;

/** Reads a folder as one dataset, and resolves to `{ types, rows }`. */
export async function readWithPyarrow(folder) {
  const { stdout } = await run('python3', ['-c', SCRIPT, folder], { env: await pythonWith('pyarrow') });
  return JSON.parse(stdout);
}
