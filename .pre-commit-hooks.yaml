- id: qprove
  name: qprove
  description: Replays the proofs in every .qv file that git tracks.
  entry: qprove check --tracked .
  language: python
  always_run: true
  pass_filenames: false
