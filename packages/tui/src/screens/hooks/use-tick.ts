import { useEffect, useReducer } from "react";

/** Renders again at a steady pace, however fast things happen in between. Gives the way to render at once. */
export function useTick(everyMs: number): () => void {
  const [, tick] = useReducer((ticks: number) => ticks + 1, 0);
  useEffect(() => {
    const timer = setInterval(tick, everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return tick;
}
