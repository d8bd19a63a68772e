/** Installs those of the pip `requirements` that are missing, and returns the interpreter's path. */
export function pythonWith(...requirements: string[]): string;
