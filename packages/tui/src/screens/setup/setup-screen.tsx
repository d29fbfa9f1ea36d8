import type { Job } from "@lambda-bench/bench/job";
import { checkOptions } from "@lambda-bench/bench/plan/check-options";
import type { RunOptions } from "@lambda-bench/bench/plan/options";
import { suiteJob } from "@lambda-bench/bench/plan/prepare-run";
import { plural } from "@lambda-bench/bench/report/format";
import { placeOf } from "@lambda-bench/bench/report/wording";
import { unfinishedRuns } from "@lambda-bench/bench/store/unfinished";
import { type ReactNode, useEffect, useMemo, useState } from "react";
import { faint, fitted, flowed, type Line, line, restyled, type Size, strong, styled } from "../draw/line.ts";
import { around, BORDER, beside, clamp, inside, panel, WIDE } from "../draw/panel.ts";
import { notice, paragraph, problem } from "../draw/prose.ts";
import { useField } from "../hooks/use-field.ts";
import { useTask } from "../hooks/use-task.ts";
import type { Bindings } from "../shell/keys.ts";
import { Screen, useBodySize } from "../shell/screen.tsx";
import { commandLine } from "./command-line.ts";
import { planLines } from "./plan-lines.ts";
import { type Choice, type Setting, settingsOf } from "./settings.ts";
import { usePlan } from "./use-plan.ts";

const TITLE_WIDTH = 11;
const HINT_ROWS = 2;

function chip({ label, chosen, unavailable, change }: Choice, several: boolean, focused: boolean): Line {
  const box = several ? (chosen ? "[x]" : "[ ]") : chosen ? "(●)" : "( )";
  const text = unavailable
    ? faint(`[-] ${label}`)
    : line(
        (change || !several) && styled(chosen ? "good" : "faint", `${box} `),
        chosen ? strong(label) : label,
      );
  return focused ? restyled("selected", line("▸", text)) : line(" ", text);
}

/** The settings, scrolled if need be to the focused choice, above its hint. */
function settingsPanel(settings: Setting[], focused: Choice | undefined, hint: Line[], room: Size): Line[] {
  const { width, height } = inside(room);
  const blocks = settings.map(({ title, choices, several }) => {
    const active = choices.some((each) => each === focused);
    const chips = choices.map((choice) => chip(choice, several, choice === focused));
    return flowed(chips, width - TITLE_WIDTH, " ").map((row, index) =>
      line(fitted(index === 0 && styled(active ? "accent" : "plain", title), TITLE_WIDTH), row),
    );
  });
  const hintRows = Array.from({ length: Math.max(HINT_ROWS, hint.length) }, (_, index) => hint[index] ?? []);
  const airy = blocks.flat().length + blocks.length + hintRows.length <= height - 4;
  const rows = blocks.flatMap((block) => (airy ? [...block, []] : block));
  const at = rows.findIndex((row) => row.some((span) => span.style === "selected"));
  const shown = [...around(rows, at, height - hintRows.length), ...hintRows];
  return panel({ ...room, height: Math.min(room.height, shown.length + BORDER) }, "What to measure", shown);
}

function unfinishedNote(cwd: string): string | null {
  const runs = [...unfinishedRuns(cwd)];
  const undone = runs.some((run) => run.undo.size > 0) ? ", with changes still to undo" : "";
  return runs.length > 0
    ? `${plural(runs.length, "run is", "runs are")} unfinished${undone}. Press h to resume.`
    : null;
}

interface SetupProps {
  options: RunOptions;
  onChange(options: RunOptions): void;
  onJob(job: Job): void;
  exits: Bindings;
}

export function SetupScreen({ options, onChange, onJob, exits }: SetupProps): ReactNode {
  const size = useBodySize();
  const task = useTask();
  const [field, ask] = useField();
  const [planned, lookAgain] = usePlan(options);
  const { site, preview } = planned;
  const settings = useMemo(() => settingsOf(options, planned), [options, planned]);
  const unfinished = useMemo(() => unfinishedNote(options.cwd ?? process.cwd()), [options.cwd]);
  const [cursor, setCursor] = useState({ row: 0, column: options.stage === undefined ? 0 : 1 });
  const row = Math.min(cursor.row, settings.length - 1);
  const setting = settings[row] as Setting;
  const column = Math.min(cursor.column, setting.choices.length - 1);
  const choice = setting.choices[column] as Choice;

  // Enter may come before the site is found, and then counts as soon as it is.
  const [starting, setStarting] = useState(false);
  useEffect(() => {
    if (!starting || !(preview || planned.problem)) return;
    setStarting(false);
    if (site && preview) task.attempt(() => onJob(suiteJob(site, options)));
  });

  const change = (changeOf: () => RunOptions): void => {
    const changed = (): RunOptions => {
      const next = { ...options, ...changeOf() };
      checkOptions(next);
      return next;
    };
    setStarting(false);
    task.attempt(() => onChange(changed()));
  };
  const pick = (): void => {
    const { typed } = setting;
    if (choice.change) change(() => choice.change ?? {});
    else if (typed) ask({ ...typed, onAccept: (text) => change(() => typed.change(text)) });
  };
  const move = (key: string): void => {
    task.dismiss();
    if (key === "left" || key === "right") {
      setCursor({ row, column: clamp(column + (key === "left" ? -1 : 1), 0, setting.choices.length - 1) });
      return;
    }
    const next = (row + (["up", "k", "shift-tab"].includes(key) ? settings.length - 1 : 1)) % settings.length;
    const { several, choices } = settings[next] as Setting;
    setCursor({ row: next, column: several ? 0 : choices.findIndex((each) => each.chosen) });
  };
  const lost = planned.problem !== undefined && !site;
  const bindings: Bindings = [
    {
      keys: ["enter"],
      hint: lost ? "try again" : "start",
      help: "Start the run",
      run: lost ? lookAgain : () => setStarting(true),
    },
    {
      keys: ["up", "down", "left", "right", "k", "j", "tab", "shift-tab"],
      label: "↑↓←→",
      hint: "move",
      help: "Move",
      run: move,
    },
    { keys: [" ", "x"], hint: "pick", help: "Pick, tick or type", run: pick },
    {
      keys: ["d"],
      hint: "default",
      help: "Put this row back to its default",
      run: () => change(() => setting.reset),
    },
    ...exits,
  ];

  const wide = size.width >= WIDE;
  const width = wide ? Math.floor(size.width / 2) : size.width;
  const command = paragraph(commandLine(options), width - 6, "good").map((each, index, all) =>
    line(each, index < all.length - 1 && faint(" \\")),
  );
  const commandPanel = panel(
    { width, height: size.height < 18 ? 0 : command.length + BORDER },
    "The same in CI",
    command,
  );
  const told = task.lines(width - 4);
  const hint = choice.unavailable
    ? notice(`${choice.label} is unavailable. ${choice.hint}`, width - 4)
    : paragraph(choice.hint, width - 4, "faint");
  const above = size.height - commandPanel.length - (wide ? 0 : 4);
  const choosing = settingsPanel(settings, choice, told.length > 0 ? told : hint, {
    width,
    height: wide ? above : Math.min(above, size.height - 7),
  });

  const planSize = wide
    ? { width: size.width - width, height: size.height }
    : { width, height: size.height - choosing.length - commandPanel.length };
  const room = inside(planSize);
  const looking = [
    faint(options.stage === undefined ? "Looking for runtimes…" : `Looking for stage ${options.stage}…`),
  ];
  const plan = useMemo(() => preview && planLines(preview, room.width), [preview, room.width]);
  const rows = [
    ...(unfinished ? notice(unfinished, room.width) : []),
    ...(plan ?? (planned.problem ? problem(planned.problem, room.width) : looking)),
  ];
  const planPanel = panel(
    planSize,
    "Plan",
    rows,
    rows.length > room.height && `${rows.length - room.height} more rows`,
  );
  const left = [...choosing, ...commandPanel];
  const body = wide
    ? beside(
        Array.from({ length: size.height }, (_, index) => left[index] ?? fitted("", width)),
        planPanel,
      )
    : [...choosing, ...planPanel, ...commandPanel];
  const place = site ? placeOf(site) : options.stage === undefined ? "local" : `stage ${options.stage}`;
  return <Screen title="Set up a run" place={place} bindings={bindings} field={field} body={body} />;
}
