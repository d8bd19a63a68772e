model:
  type: RAFT
  flow_loss: { type: SequenceLoss }
