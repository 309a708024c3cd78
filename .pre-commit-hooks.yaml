- id: qprove
  name: qprove
  description: Replays the proofs in every .qv file.
  entry: qprove check .
  language: python
  files: \.(qv|qasm|inc)$
  pass_filenames: false
