// Writes log events, `{ timestamp, logStreamName, message }`, in each shape that AWS's tools export them in.

const iso = (ms) => new Date(ms).toISOString();
const insightsTime = (ms) => iso(ms).replace("T", " ").slice(0, -1);
const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const lines = (row) => ({ head: "", row, between: "\n", foot: "\n" });
const csv = (header, row) => ({ ...lines(row), head: `${header}\n` });
const tailHeading = (event) => `${iso(event.timestamp).replace("Z", "000+00:00")} ${event.logStreamName}`;
const list = (head, row, foot) => ({ head, row, between: ",\n", foot });
const cells = (row) => Object.entries(row).map(([field, value]) => ({ field, value: String(value) }));

/** The REPORT line of a report as the parser gives it. */
export function reportLine({ requestId, durationMs, billedMs, memoryMB, maxMemoryUsedMB, ...rest }) {
  const fields = [
    `REPORT RequestId: ${requestId}`,
    `Duration: ${durationMs.toFixed(2)} ms`,
    `Billed Duration: ${billedMs} ms`,
    `Memory Size: ${memoryMB} MB`,
    `Max Memory Used: ${maxMemoryUsedMB} MB`,
    rest.initMs != null && `Init Duration: ${rest.initMs.toFixed(2)} ms`,
    rest.restoreMs != null &&
      `Restore Duration: ${rest.restoreMs.toFixed(2)} ms\tBilled Restore Duration: 1 ms`,
    rest.status === "timeout" && "Status: timeout",
    rest.errorType && `Status: error\tError Type: ${rest.errorType}`,
  ];
  return `${fields.filter(Boolean).join("\t")}\t\n`;
}

/** The same in the JSON log format. */
export function reportRecord(report, timestamp) {
  const metrics = {
    durationMs: report.durationMs,
    billedDurationMs: report.billedMs,
    memorySizeMB: report.memoryMB,
    maxMemoryUsedMB: report.maxMemoryUsedMB,
    initDurationMs: report.initMs ?? undefined,
    restoreDurationMs: report.restoreMs ?? undefined,
  };
  const status = report.status === "timeout" ? "timeout" : report.errorType ? "error" : "success";
  const record = { requestId: report.requestId, metrics, status, errorType: report.errorType ?? undefined };
  return JSON.stringify({ time: iso(timestamp), type: "platform.report", record });
}

const insightsRow = (event) => ({
  "@timestamp": insightsTime(event.timestamp),
  "@message": event.message,
  "@logStream": event.logStreamName,
});

const FIGURES = {
  "@requestId": /^REPORT RequestId: (\S+)/,
  "@duration": /\tDuration: (\S+)/,
  "@billedDuration": /Billed Duration: (\S+)/,
  "@memorySize": /Memory Size: (\S+)/,
  "@maxMemoryUsed": /Memory Used: (\S+)/,
  "@initDuration": /Init Duration: (\S+)/,
};

/** The fields that Logs Insights finds in a text report. They are empty for any other event. */
export function figureRow(event) {
  const row = { "@timestamp": insightsTime(event.timestamp), "@logStream": event.logStreamName };
  for (const [field, pattern] of Object.entries(FIGURES)) {
    const value = event.message.startsWith("REPORT") ? (pattern.exec(event.message)?.[1] ?? "") : "";
    row[field] = value && /memory/i.test(field) ? `${value}000000` : value;
  }
  return row;
}

const present = (row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value !== ""));

function indented(message) {
  try {
    return `\n${JSON.stringify(JSON.parse(message), null, 4)}`;
  } catch {
    return message.trimEnd();
  }
}

/** `lacks` says what a shape leaves out: the stream, the time or its milliseconds, or all but the figures. */
export const SHAPES = {
  "filter-log-events": list(
    '{\n "events": [\n',
    (event) => JSON.stringify(event, null, 2),
    '],\n "searchedLogStreams": []\n}',
  ),
  "bare array": list("[", (event) => JSON.stringify(event), "]"),
  "JSON lines": lines((event) => JSON.stringify(event)),
  "Insights JSON": list(
    '{"results": [',
    (event) => JSON.stringify(cells(insightsRow(event))),
    '], "status": "Complete"}',
  ),
  "Insights console JSON": list("[\n", (event) => JSON.stringify(insightsRow(event), null, 4), "\n]"),
  "Insights CSV": csv("@timestamp,@message,@logStream", (event) =>
    [insightsTime(event.timestamp), quoted(event.message), event.logStreamName].join(),
  ),
  "Insights JSON figures": {
    ...list('{"results": [', (event) => JSON.stringify(cells(present(figureRow(event)))), "]}"),
    lacks: ["message"],
  },
  "Insights CSV figures": {
    ...csv(`@timestamp,@logStream,${Object.keys(FIGURES)}`, (event) =>
      Object.values(figureRow(event)).join(),
    ),
    lacks: ["message"],
  },
  "console CSV": {
    ...csv("timestamp,message", (event) => `${event.timestamp},${quoted(event.message)}`),
    lacks: ["stream"],
  },
  tail: lines((event) => `${tailHeading(event)} ${event.message.trimEnd()}`),
  "tail --format json": lines((event) => `${tailHeading(event)} ${indented(event.message)}`),
  "tail --format short": {
    ...lines((event) => `${iso(event.timestamp).slice(0, 19)} ${event.message.trimEnd()}`),
    lacks: ["stream", "milliseconds"],
  },
  "S3 export": { ...lines((event) => `${iso(event.timestamp)} ${event.message}`), lacks: ["stream"] },
  "pasted table": {
    ...lines((event) => `${iso(event.timestamp)}\n${event.message.replaceAll("\t", " ")}`),
    head: "Timestamp\tMessage\n",
    lacks: ["stream"],
  },
  "pasted messages": {
    ...lines((event) => event.message.replaceAll("\t", "    ")),
    lacks: ["stream", "time"],
  },
};

export function inShape(name, events) {
  const { head, row, between, foot } = SHAPES[name];
  return head + events.map(row).join(between) + foot;
}
