const MB = 1024 * 1024;

/** The longest JSON line, JSON value or table row. A full page of X's API is about 3 MB. */
export const MAX_RECORD_BYTES = 16 * MB;
/** The widest exports of posts have a few hundred. */
export const MAX_COLUMNS = 5000;
/** How deeply JSON may nest. Posts reach about 10. */
export const MAX_NESTING = 100;
/** How many archives and compressions may wrap a file. A tar of bzip2 files in a zip has 3. */
export const MAX_LAYERS = 4;
/** How many times its own size an input may grow, once it is past `FREE_EXPANSION_BYTES`. Posts grow about 10 times. */
export const MAX_EXPANSION = 500;
export const FREE_EXPANSION_BYTES = 64 * MB;
/** What a zstd frame may ask to keep in memory. The zstd command has the same default. */
export const MAX_ZSTD_WINDOW_BYTES = 128 * MB;
/** A workbook's shared text has to be held in memory. */
export const MAX_WORKBOOK_TEXT_BYTES = 256 * MB;

export const inMegabytes = (bytes: number): string => `${Math.round(bytes / MB)} MB`;

export const TOO_LONG = `longer than the limit of ${inMegabytes(MAX_RECORD_BYTES)} for one record`;
export const TOO_DEEP = `nested deeper than the limit of ${MAX_NESTING} levels`;
