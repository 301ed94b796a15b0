# `mkdocs build` makes the manual in build/manual. It opens from the disk and loads nothing else.
site_name: TauPaint
site_dir: build/manual
strict: true
use_directory_urls: false
exclude_docs: |
  site/*.py
  __pycache__/
validation:
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
hooks:
  - docs/site/hooks.py
theme:
  name: material
  font: false
  logo: icon.svg
  favicon: icon.svg
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - {media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey}
    - {media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey}
extra:
  # Under this name it takes the place of one that the theme would load from the internet.
  polyfills: [site/iframe-worker.js]
extra_css: [site/manual.css]
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences
  - sane_lists
  - toc:
      permalink: true
      toc_depth: 2
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
plugins:
  - search:
      separator: '[\s\-,:!=\[\]()"`/]+|\.(?!\d)'
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [engine, app]
          options:
            docstring_options: {warnings: false}
            docstring_section_style: list
            extensions: [docs/site/docstrings.py]
            filters: ["!^_", "!^check$"]
            members_order: source
            show_bases: false
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
