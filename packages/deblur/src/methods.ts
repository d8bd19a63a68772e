export const METHODS = ['feed-forward', 'kernel-space', 'domain'] as const;

export type DeblurMethod = (typeof METHODS)[number];
