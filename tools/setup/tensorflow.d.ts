export function tensorflowModules(): string;
