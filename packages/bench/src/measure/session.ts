import type { Run } from "../store/run.ts";

export interface Session {
  run: Run;
}
