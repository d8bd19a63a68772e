_base_:
  - _base_/models/pwcnet.yaml
  - _base_/data/sintel-no-noise.yaml
  - _base_/schedules/restarts.yaml

load_from: work_dirs/pwcnet-things/latest.safetensors

model:
  flow_loss: { p: 1, q: 0.4, eps: 0.01 }
