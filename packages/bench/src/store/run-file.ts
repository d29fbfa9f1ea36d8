import { BenchError, codeOf, InputError } from "../errors.ts";
import type { RunHeader } from "./records.ts";
import { Run } from "./run.ts";
import { lockRun } from "./run-lock.ts";
import { repairForAppend } from "./run-repair.ts";
import { RunWriter } from "./run-writer.ts";

export interface NewRun {
  cwd: string;
  /** Called at the start, so that the run's id and time are not those of the question before it. */
  header: () => RunHeader;
}

/** Takes a run's file, new or stored, for this process alone to append to. */
export function openRunFile(source: NewRun | Run): { run: Run; writer: RunWriter; unlock: () => void } {
  if (!(source instanceof Run)) {
    const header = source.header();
    const writer = RunWriter.create(source.cwd, header);
    return { run: new Run(header, writer.file), writer, unlock: lockRun(writer.file) };
  }
  const file = source.file as string;
  const unlock = lockRun(file);
  try {
    repairForAppend(file);
    return { run: source, writer: new RunWriter(file), unlock };
  } catch (error) {
    unlock();
    if (error instanceof BenchError) throw error;
    throw new InputError(`Cannot write ${file} (${codeOf(error)}). Make it writable, then try again.`);
  }
}
