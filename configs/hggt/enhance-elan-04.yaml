# The enhancer of version 04: ELAN, trained as version 02's is.
_base_: enhance-rcan-02.yaml

work_dir: work_dirs/hggt-enhance-elan-04

model:
  network_g: { _delete_: true, type: ELAN, m_elan: 36, c_elan: 180 }
