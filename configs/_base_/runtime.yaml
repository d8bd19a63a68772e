# What every run shares. A config overrides any of it by writing the same key.
default_scope: limpid

randomness:
  seed: 0

default_hooks:
  logger: { type: LoggerHook, interval: 100 }
  checkpoint: { type: CheckpointHook, interval: 5000, max_keep_ckpts: 3 }
