// The report's own script. It runs in the browser, and is bundled with Chart.js into every HTML report.
import type { Group } from "./data.ts";
import { startExplorer } from "./explorer.ts";
import { makeInteractive } from "./table.ts";

for (const table of document.querySelectorAll(".data-table")) makeInteractive(table);

const groups: Group[] = JSON.parse(document.getElementById("data")?.textContent ?? "[]");
if (groups[0]) startExplorer(groups, groups[0]);
