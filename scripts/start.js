import { install } from "./install.js";

install();
await import("./build.js");
// npm has moved to the checkout's root, and paths in the arguments are meant from where it was typed.
process.chdir(process.env.INIT_CWD ?? ".");
await import("../dist/main.js");
