// Kept apart from the renderers, so that `--help` can list the formats without loading them.
export const REPORT_FORMATS = ["table", "html", "md", "csv", "json"] as const;
export const COMPARE_FORMATS = ["table", "md", "json"] as const;
