# The recipe of BasicVSR on REDS.
_base_: [_base_/reds-clips.yaml, _base_/basicvsr.yaml]

work_dir: work_dirs/basicvsr-reds
