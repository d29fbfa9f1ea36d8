import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** Frees one stage's lists for the next. They lie outside V8's heap, so its limit on growth does not see them. */
export function collectGarbage(): void {
  setFlagsFromString("--expose-gc");
  runInNewContext("globalThis.gc?.()");
}
