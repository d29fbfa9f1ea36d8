/** One thing that `doctor` looked at. Only a `problem` keeps runs from working. */
export interface Check {
  name: string;
  status: "ok" | "note" | "problem";
  /** What was found and, unless it is ok, what to do about it. */
  detail: string;
}

export const ok = (name: string, detail: string): Check => ({ name, status: "ok", detail });
export const note = (name: string, detail: string): Check => ({ name, status: "note", detail });
export const problem = (name: string, detail: string): Check => ({ name, status: "problem", detail });
