_base_: liteflownet-level6-matching.yaml

load_from: work_dirs/liteflownet-level6-matching/latest.safetensors
load_options: { strict: false }

model: { decoder: { regularized_flow: true } }
