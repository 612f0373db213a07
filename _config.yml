title: Optimising Combined Heat and Power
author: the chplib contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, .venv-peers, .*_cache, results, tests, dist, book/live, book/tools]

execute:
  # chpbook's extension runs each notebook with papermill, and hands over the executed copy.
  execute_notebooks: "off"

bibtex_bibfiles: [book/references.bib]

parse:
  myst_enable_extensions: [colon_fence, dollarmath]

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx-mathjax-offline
    - chpbook.building.sphinx_extension
  config:
    html_theme_options:
      navbar_persistent: []
    myst_heading_anchors: 2
    html_static_path: [book/_static]
    html_css_files: [book.css]
