# BasicVSR++ on Vimeo-90K, for blurred inputs. It starts from the result of basicvsr-pp-reds.yaml.
_base_: [_base_/vimeo-bd.yaml, _base_/basicvsr-pp.yaml]

work_dir: work_dirs/basicvsr-pp-vimeo-bd
load_from: work_dirs/basicvsr-pp-reds/latest.safetensors

model:
  fix_flow: 0

train_cfg: { max_iters: 300000 }
