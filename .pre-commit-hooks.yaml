- id: ftx
  name: ftx ci
  description: Check the fault tree models against their rules, limits and baseline
  entry: ftx ci
  language: python
  # A model may span files that the commit leaves alone, so ftx finds the models itself.
  pass_filenames: false
  require_serial: true
  files: |
    (?xi)
    (^|/)ftx\.toml$
    | \.(xml|mef|opsa|jsinp|json|fta|ped|dft|ftp|ftap|aralia|ara|csv|tsv|xlsx|xlsm|dat|faunet|sbe)$
    | \.(txt|in|inp|ft|ent|names|events|companion)$
    | \.(mard|(be|ft|gt|sq|et|fa|cs)[a-z])$
    | (^|/)[^./]+$
