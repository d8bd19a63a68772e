_base_:
  - _base_/models/irr-pwc.yaml
  - _base_/data/irr-kitti.yaml
  - _base_/schedules/restarts.yaml

load_from: work_dirs/irr-pwc-things/latest.safetensors

model:
  flow_loss: { p: 1, q: 0.4, eps: 0.01, resize_flow: upsample }
  occ_loss: null

custom_hooks: [{ type: EMAHook }]
