_base_:
  - _base_/models/flownets.yaml
  - _base_/data/chairs.yaml
  - _base_/schedules/long.yaml
