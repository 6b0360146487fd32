site_name: ftx
site_description: Convert, check and guard fault trees and probabilistic safety assessments
use_directory_urls: false  # so that the site can be read from a disk
hooks: [building/manual.py]
watch: [ftx, README.md, CONTRIBUTING.md, CHANGELOG.md]
extra_css: [site.css]
extra:
  generator: false

theme:
  name: material
  font: false  # the site loads nothing from the network
  features: [navigation.footer, navigation.tabs, toc.integrate]
  palette:
    primary: blue grey

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            separate_signature: true
            show_signature_annotations: true
            show_labels: false
            inherited_members: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]

nav:
  - Start:
      - Overview: index.md
      - install.md
      - trust.md
      - glossary.md
      - CHANGELOG.md
  - tutorial.md
  - Guides:
      - guides/saphire.md
      - guides/cafta.md
      - guides/spreadsheet.md
      - guides/python.md
      - guarding.md
  - Reference:
      - commands.md
      - api.md
      - Results:
          - numbers.md
          - totals.md
          - importance.md
          - time-and-uncertainty.md
          - what-if.md
          - prime-implicants.md
          - missions.md
          - audit.md
          - report.md
      - Models:
          - event-trees.md
          - rules.md
          - failure-models.md
          - diagnostics.md
          - diff.md
          - converting.md
          - files.md
      - Formats:
          - formats/mef.md
          - formats/mard.md
          - formats/saphire-rules.md
          - formats/jsinp.md
          - formats/ftap.md
          - formats/workbooks.md
          - formats/gate-tables.md
          - formats/csv.md
          - formats/flag-sets.md
          - formats/json.md
          - formats/galileo.md
          - formats/aralia.md
          - formats/openfta.md
          - formats/faunet.md
          - formats/s2ml.md
          - formats/cnf.md
          - formats/dot.md
      - ci.md
      - fleets.md
  - Internals:
      - mathematics.md
      - methods.md
      - orders.md
      - engines.md
      - benchmarks.md
      - architecture.md
      - CONTRIBUTING.md
