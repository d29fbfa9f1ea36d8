// What the one measuring loop needs to know of a function. `run` and `tune` differ only in these.
import type { Subject } from "../store/records.ts";
import type { Session } from "./session.ts";

/** One change of configuration, and the invocations that follow it. */
export interface RoundRequest {
  memoryMB: number;
  /** How many sandboxes to start at once. Above 1, the probe must tell sandboxes apart. */
  sandboxes: number;
  /** How many warm samples to take, over all of them. */
  warm: number;
}

/** Decides what a lane measures next, from the samples in the run. That makes it resumable. */
export interface Schedule {
  /** Null ends the lane. It may wait, such as for another lane's round. */
  next(): RoundRequest | null | Promise<RoundRequest | null>;
  /** Called when a round that `next` asked for is over, however it ended. */
  ended?(request: RoundRequest): void;
  /** Whether a size needs no more samples. */
  isSettled(memoryMB: number): boolean;
  /** The invocations still expected of this lane. */
  remaining(): number;
}

export interface Invokable {
  name: string;
  qualifier?: string | undefined;
  timeoutSeconds: number;
}

/** A function that is ours to change for a while. */
export interface Rig {
  /** Sets the size and makes the next calls start new sandboxes. Throws `SizeRefused` for a finding. */
  renew(memoryMB: number): Promise<Invokable>;
  /** Throws `FunctionTaken` if anybody else has changed the function since `renew`. */
  confirm(): Promise<void>;
  /** Undoes every change. Called once, even after a stop. */
  close(): Promise<void>;
}

export interface Answer {
  body: Uint8Array;
  /** Set when the function failed, from its error body. */
  error: { type: string; message: string } | null;
}

export type Judgement =
  | { ok: true; sandboxId: string | null }
  /** `message` is stored and shown, so it must hold no secret and no payload. */
  | { ok: false; sandboxId: string | null; errorType: string; message: string };

/** What to send, and whether the answer counts. */
export interface Probe {
  /** Called before each invocation, so it is also the place for pacing and hooks. */
  payload(memoryMB: number): Uint8Array | Promise<Uint8Array>;
  judge(answer: Answer, memoryMB: number): Judgement | Promise<Judgement>;
}

/** One function's work: a unit that needs no terminal, and can be resumed. */
export interface Lane {
  id: string;
  subject: Subject;
  schedule: Schedule;
  probe: Probe;
  /** Gets the function ready. What must be undone is recorded before it is changed. */
  open(session: Session): Promise<Rig>;
}
