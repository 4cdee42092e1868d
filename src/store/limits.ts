export const DEFAULT_MEMORY_MB = 320;
