site_name: ridgemodels
site_description: Ridge regression with inference, for econometricians
theme:
  name: readthedocs
  navigation_depth: 2
nav:
  - index.md
  - Worked examples:
      - panels.md
      - forecasting.md
      - effect.md
      - instruments.md
      - hoerl-kennard.md
  - Models:
      - files.md
      - formulas.md
      - models.md
      - choosing-k.md
      - validation.md
  - Results:
      - inference.md
      - bootstrap.md
      - coverage.md
      - tables.md
      - saving.md
  - Other programs:
      - coming-from-r.md
      - coming-from-stata.md
      - python-tools.md
      - command-line.md
      - dask.md
  - Reference:
      - mathematics.md
      - performance.md
      - upgrading.md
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
