import { join } from "node:path";
import { defaultPython, ensureEnvironment } from "@lambda-bench/workloads/build/python-environment";

/** A Python that has these PyPI packages, such as "moto==5.1.0". Installed once, then cached. */
export async function pythonWith(...requirements: string[]): Promise<string> {
  return join(await ensureEnvironment(await defaultPython(), requirements), "bin/python");
}
