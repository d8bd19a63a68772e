# The enhancer of version 03: ELAN, trained as version 01's is.
_base_: enhance-rcan-01.yaml

work_dir: work_dirs/hggt-enhance-elan-03

model:
  network_g: { _delete_: true, type: ELAN, m_elan: 36, c_elan: 180 }
