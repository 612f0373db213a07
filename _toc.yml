format: jb-book
root: book/index
parts:
  - caption: Foundations
    chapters:
      - file: book/foundations/cogeneration
      - file: book/foundations/dispatch
      - file: book/foundations/commitment
      - file: book/foundations/storage
      - file: book/foundations/money
      - file: book/foundations/uncertainty
  - caption: Case studies
    chapters:
      - file: notebooks/expansion
      - file: notebooks/codesign
      - file: notebooks/storage_value
      - file: notebooks/adaptive_robust
      - file: notebooks/minimax_regret
  - caption: Synthesis
    chapters:
      - file: book/synthesis/four_criteria
      - file: book/synthesis/scorecard
  - caption: CHP today
    chapters:
      - file: book/practice/carbon
      - file: book/practice/heat_pumps
      - file: book/practice/markets
      - file: book/practice/site
  - caption: Course
    chapters:
      - file: book/course/teaching
      - file: book/course/1_foundations
      - file: book/course/2_expansion
      - file: book/course/3_codesign
      - file: book/course/4_storage_value
      - file: book/course/5_adaptive_robust
      - file: book/course/6_minimax_regret
      - file: book/course/7_capstone
      - file: book/course/8_site
  - caption: Reference
    chapters:
      - file: book/reference/install
      - file: book/reference/own_data
      - file: book/reference/command_line
      - file: book/reference/site_study
      - file: book/reference/gas_bills
      - file: book/reference/python
      - file: book/reference/change_a_model
      - file: book/reference/api
      - file: book/reference/parameters
      - file: book/reference/profiles
      - file: book/reference/notation
      - file: book/reference/provenance
      - file: book/reference/methods
      - file: book/reference/solvers
      - file: book/reference/live
      - file: book/reference/limits
      - file: book/reference/performance
      - file: book/reference/contributing
      - file: book/reference/bibliography
