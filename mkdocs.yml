site_name: ridgemodels
site_description: Ridge regression with inference, for econometricians
theme:
  name: readthedocs
  navigation_depth: 2
nav:
  - index.md
  - formulas.md
  - choosing-k.md
  - models.md
  - inference.md
  - tables.md
  - saving.md
  - hoerl-kennard.md
  - coming-from-r.md
  - files.md
  - command-line.md
  - dask.md
  - mathematics.md
  - performance.md
  - reference.md
  - contributing.md
validation:
  omitted_files: warn
  anchors: warn
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
