import fc from "fast-check";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { columnChart, progressBar } from "../../src/screens/draw/charts.ts";
import { fitted } from "../../src/screens/draw/line.ts";
import { around } from "../../src/screens/draw/panel.ts";

const textOf = (spans) => spans.map((span) => span.text).join("");

test("any text is fitted to exactly its cells, with no control character", () => {
  const unit = fc.constantFrom("a", " ", "語", "👩‍👩‍👧", "e\u0301", "\u001b[31m", "\n", "\u009b", "─");
  fc.assert(
    fc.property(fc.string({ unit }), fc.nat(20), fc.boolean(), (text, width, flushRight) => {
      const shown = textOf(fitted(text, width, flushRight));
      expect(stringWidth(shown)).toBe(width);
      expect(shown).not.toMatch(/\p{Cc}/u);
    }),
    { seed: 1 },
  );
});

test("a window is full, and holds the selected item", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 60 }),
      fc.nat(),
      fc.integer({ min: 1, max: 60 }),
      (length, any, count) => {
        const shown = around([...Array(length).keys()], any % length, count);
        expect(shown).toContain(any % length);
        expect(shown).toHaveLength(Math.min(length, count));
      },
    ),
    { seed: 1 },
  );
});

test("a bar is full only when all is done, and a lone outlier still shows", () => {
  expect([0, 999, 1000].map((done) => textOf(progressBar(done, 1000, 4)))).toEqual(["····", "━━━·", "━━━━"]);
  expect(columnChart([1000, 500, 0, 1], 2, "plain").map(textOf)).toEqual(["█   ", "██ ▁"]);
});
