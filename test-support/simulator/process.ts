// The simulator in a process of its own, so that its CPU time and memory are not counted as the engine's.
import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { startSimulator } from "./simulator.ts";

const THIS_FILE = fileURLToPath(import.meta.url);

/**
 * Gives { endpoint, env, connection, ask, stop }. `ask("addSuite", stage, functions)` calls a method of the
 * simulator, and `ask("calls")` reads a property. Behaviours cannot be sent, so the default ones apply.
 */
export async function startSimulatorProcess(options = {}) {
  const child = fork(THIS_FILE, [JSON.stringify(options)], {
    execArgv: ["--import", import.meta.resolve?.("tsx") ?? "tsx"],
    serialization: "advanced",
  });
  const exited = once(child, "exit");
  const answer = () =>
    Promise.race([
      once(child, "message").then(([{ value }]) => value),
      exited.then(() => Promise.reject(new Error("The simulator's process ended."))),
    ]);
  let queue = answer();
  return {
    ...(await queue),
    ask(member, ...args) {
      queue = queue.then(() => {
        child.send({ member, args });
        return answer();
      });
      return queue;
    },
    async stop() {
      child.kill();
      await exited;
    },
  };
}

if (process.argv[1] === THIS_FILE) {
  const simulator = await startSimulator(JSON.parse(process.argv[2]));
  const { endpoint, env, connection } = simulator;
  process.on("disconnect", () => process.exit());
  process.on("message", async ({ member, args }) => {
    const found = simulator[member];
    process.send({ value: typeof found === "function" ? await found(...args) : found });
  });
  process.send({ value: { endpoint, env, connection } });
}
