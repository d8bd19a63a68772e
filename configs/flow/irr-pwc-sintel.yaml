_base_:
  - _base_/models/irr-pwc.yaml
  - _base_/data/irr-sintel.yaml
  - _base_/schedules/restarts.yaml

load_from: work_dirs/irr-pwc-things/latest.safetensors

model:
  flow_loss: { p: 1, q: 0.4, eps: 0.01 }

custom_hooks: [{ type: EMAHook }]
